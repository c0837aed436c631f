import { type ReactNode, useState } from 'react';
import { StaleError, UserError, messageOf } from '../../app/errors';
import { type SearchResult, hexAddress } from '../../app/model/machine';
import { act, request } from '../store/requests';
import { type At, currentStop } from '../store/use-stop';
import { BarSelect } from '../ui/bar-select';
import { Spinner } from '../ui/icon';
import { IconButton } from '../ui/icon-button';
import { useMemoryView } from './memory-state';
import { type NumberType, bytesOf, parseBytes, parseNumber } from './numbers';
import type { Origin } from './use-memory';

const KINDS = {
  text: 'Text',
  utf16: 'UTF-16',
  bytes: 'Hex bytes',
  i16: 'int16',
  i32: 'int32',
  i64: 'int64',
  f32: 'float',
  f64: 'double',
};
const SCOPES = { all: 'All memory', region: 'This region', ahead: 'Next 1 MB' };
const AHEAD = 1 << 20;
/** A match is shown this far below the top, in rows that begin at round addresses. */
const LEAD_IN = 16n;

function patternOf(kind: keyof typeof KINDS, text: string, littleEndian: boolean): Uint8Array {
  if (kind === 'text') return new TextEncoder().encode(text);
  if (kind === 'bytes') return parseBytes(text);
  if (kind === 'utf16') {
    const units = text.split('').map((unit) => BigInt(unit.charCodeAt(0)));
    return Uint8Array.from(units.flatMap((unit) => [...bytesOf(unit, 2, littleEndian)]));
  }
  const size = Number(kind.slice(1)) / 8;
  const type: NumberType = { notation: kind.startsWith('f') ? 'float' : 'signed', size };
  return bytesOf(parseNumber(text, type), size, littleEndian);
}

async function rangeOf(scope: keyof typeof SCOPES, at: At, from: bigint) {
  if (scope === 'all') return undefined;
  if (scope === 'ahead') return { start: hexAddress(from), length: AHEAD };
  const regions = await request('memoryRegions', at);
  const region = regions.find(({ start, end }) => BigInt(start) <= from && from < BigInt(end));
  if (!region) throw new UserError(`${hexAddress(from)} is in no region. Search all memory.`);
  return { start: region.start, length: Number(BigInt(region.end) - BigInt(region.start)) };
}

interface Found extends SearchResult {
  /** What was asked, and when. Enter searches again once that has changed. */
  question: string;
  length: number;
  index: number;
}

function tally({ matches, index, cutShort }: Found): string {
  const count = matches.length.toLocaleString('en') + (cutShort === 'limit' ? '+' : '');
  const text = matches.length > 0 ? `${index + 1} of ${count}` : 'No match';
  return cutShort === 'cancelled' ? `${text} so far` : text;
}

export function SearchBar({ at, origin }: { at: At | undefined; origin: Origin }): ReactNode {
  const [text, setText] = useState('');
  const [kind, setKind] = useState<keyof typeof KINDS>('text');
  const [scope, setScope] = useState<keyof typeof SCOPES>('all');
  const [found, setFound] = useState<Found>();
  const [problem, setProblem] = useState<string>();
  const [working, setWorking] = useState(false);
  const order = useMemoryView((view) => view.order);
  const question = JSON.stringify([text, kind, scope, order, at?.generation]);

  const show = (result: Found) => {
    setFound(result);
    if (result.matches.length === 0) return;
    const address = BigInt(result.matches[result.index]!);
    const last = address + BigInt(result.length - 1);
    useMemoryView.setState(({ unit, side }) => {
      const stride = side === 'text' ? 1 : unit.size;
      const anchor = result.length > stride ? last - BigInt(stride - 1) : address;
      const offset = ((address - LEAD_IN) & -LEAD_IN) - origin.address;
      return { offset, selection: { anchor, cursor: address } };
    });
  };
  const search = async () => {
    const { selection, offset } = useMemoryView.getState();
    const from = selection?.cursor ?? BigInt.asUintN(64, origin.address + offset);
    const littleEndian = order ? order === 'little' : origin.format.littleEndian;
    const pattern = patternOf(kind, text, littleEndian);
    const range = await rangeOf(scope, currentStop(), from);
    const result = await request('searchMemory', { ...currentStop(), pattern, range });
    const next = result.matches.findIndex((match) => BigInt(match) >= from);
    show({ ...result, question, length: pattern.length, index: Math.max(0, next) });
  };
  const go = (step: number) => {
    if (working || !text) return;
    if (found?.question === question && found.cutShort !== 'cancelled') {
      const count = found.matches.length || 1;
      return show({ ...found, index: (found.index + step + count) % count });
    }
    setWorking(true);
    setProblem(undefined);
    setFound(undefined);
    void search()
      .catch((error: unknown) => error instanceof StaleError || setProblem(messageOf(error)))
      .finally(() => setWorking(false));
  };
  const close = () => {
    if (working) act('cancel', undefined);
    useMemoryView.setState({ isSearching: false });
    document.querySelector<HTMLElement>('.hex-view')?.focus();
  };

  const idle = text ? undefined : 'There is nothing to find';
  return (
    <>
      <div className="panel-bar memory-search" role="search">
        <input
          className="input code"
          aria-label="Find in memory"
          placeholder="Find"
          autoFocus
          value={text}
          onChange={(event) => setText(event.target.value)}
          onKeyDown={({ key, shiftKey }) => {
            if (key === 'Enter') go(shiftKey ? -1 : 1);
            else if (key === 'Escape') close();
          }}
        />
        <BarSelect label="Find as" value={kind} choices={KINDS} onChange={setKind} />
        <BarSelect label="Where to search" value={scope} choices={SCOPES} onChange={setScope} />
        <span className="search-tally muted" role="status" aria-label="Matches">
          {working ? <Spinner /> : found && tally(found)}
        </span>
        <IconButton
          icon="arrow-up"
          label="Previous Match"
          shortcut="Shift+Enter"
          disabledBecause={idle}
          onPress={() => go(-1)}
        />
        <IconButton
          icon="arrow-down"
          label="Next Match"
          shortcut="Enter"
          disabledBecause={idle}
          onPress={() => go(1)}
        />
        <IconButton icon="close" label="Close Search" shortcut="Escape" onPress={close} />
      </div>
      {problem && (
        <div className="banner" role="alert">
          {problem}
        </div>
      )}
    </>
  );
}
