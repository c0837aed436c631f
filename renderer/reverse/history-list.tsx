import { type ReactNode, useMemo, useState } from 'react';
import type { HistoryEntry, HistoryKind, RecordingExtent } from '../../app/model/recording';
import { shortName } from '../../app/names';
import { baseName } from '../../app/paths';
import { act, request } from '../store/requests';
import { useQuery } from '../store/use-query';
import { BarSelect } from '../ui/bar-select';
import { Icon } from '../ui/icon';
import { IconButton } from '../ui/icon-button';
import { Problem } from '../ui/messages';
import { Tree, type TreeRow } from '../ui/tree';

const KINDS = { calls: 'Call history', instructions: 'Instruction history' };
const PAGE = 500;
const DEEPEST_INDENT = 20;

type Row = TreeRow & { entry: HistoryEntry; isCurrent: boolean };

function Cells({ entry, isCurrent }: Row, kind: HistoryKind): ReactNode {
  const { number, depth, text, place } = entry;
  return (
    <>
      <span role="gridcell" className="history-number code muted">
        {isCurrent && <Icon name="debug-stackframe" />}
        {number}{' '}
      </span>
      <span role="gridcell" className="history-text clip code" title={text}>
        {'  '.repeat(Math.min(depth, DEEPEST_INDENT)) + shortName(text)}{' '}
      </span>
      <span role="gridcell" className="history-place clip muted" title={place}>
        {kind === 'calls' ? baseName(place).replace(',', '–') : shortName(place)}
      </span>
    </>
  );
}

/** What a branch trace holds, a page at a time. Instructions open on the page where the program is. */
export function HistoryList({
  generation,
  extent,
}: {
  generation: number | undefined;
  extent: RecordingExtent;
}): ReactNode {
  const [kind, setKind] = useState<HistoryKind>('calls');
  const [turned, setTurned] = useState<number>();
  const { position, last, calls = 0 } = extent;
  const total = kind === 'calls' ? calls : last;
  const here = kind === 'calls' ? total : (position ?? total);
  const pageOf = (number: number) => Math.floor(Math.max(0, number - 1) / PAGE);
  const page = Math.min(turned ?? pageOf(here), pageOf(total));
  const from = page * PAGE + 1;
  const count = Math.min(PAGE, total - from + 1);

  const { value, error } = useQuery(
    useMemo(() => {
      if (generation === undefined || count < 1) return undefined;
      return () => request('history', { generation, kind, from, count });
    }, [generation, kind, from, count]),
  );
  const rows = useMemo(() => {
    const entries = count < 1 ? [] : (value ?? []);
    const at = position ?? last;
    const current = entries.findLast(({ instruction = Infinity }) => instruction <= at);
    const isOnPage =
      current !== entries.at(-1) || current?.number === total || current?.instruction === at;
    return entries.map((entry): Row => ({
      key: String(entry.number),
      depth: 0,
      entry,
      isCurrent: isOnPage && entry === current,
    }));
  }, [value, position, last, total, count]);

  return (
    <>
      <div className="panel-bar">
        <BarSelect
          label="History"
          value={kind}
          choices={KINDS}
          onChange={(chosen) => (setKind(chosen), setTurned(undefined))}
        />
        <span className="spacer" />
        <span className="muted">
          {total > 0
            ? `${from.toLocaleString('en')}–${(from + count - 1).toLocaleString('en')} of ${total.toLocaleString('en')}`
            : 'Nothing has run yet'}
        </span>
        <IconButton
          icon="chevron-left"
          label="Earlier"
          disabledBecause={page === 0 ? 'The history begins here' : undefined}
          onPress={() => setTurned(page - 1)}
        />
        <IconButton
          icon="chevron-right"
          label="Later"
          disabledBecause={page === pageOf(total) ? 'The history ends here' : undefined}
          onPress={() => setTurned(page + 1)}
        />
      </div>
      {error && <Problem>{error}</Problem>}
      <Tree
        role="treegrid"
        label={KINDS[kind]}
        className="history"
        rows={rows}
        render={(row) => Cells(row, kind)}
        reveal={rows.find(({ isCurrent }) => isCurrent)?.key}
        onActivate={({ entry }) => entry.instruction && act('goToInstruction', entry.instruction)}
      />
    </>
  );
}
