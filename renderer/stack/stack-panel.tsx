import './stack.css';
import { type ReactNode, useCallback, useMemo, useState } from 'react';
import { StaleError, messageOf } from '../../app/errors';
import { describeFrame } from '../../app/describe-stop';
import type { Thread } from '../../app/model/execution';
import { isUsersFrame } from '../../app/user-frame';
import { menuEntry } from '../commands/run';
import { openSource } from '../source/tabs';
import { act, reportFailure, request } from '../store/requests';
import { useSession } from '../store/session';
import { useQuery } from '../store/use-query';
import { frameEntries } from '../symbols/frame-menu';
import { useStackArguments } from '../symbols/stack-arguments';
import { copyText } from '../ui/clipboard';
import { type Point, showMenu } from '../ui/context-menu';
import { Empty } from '../ui/messages';
import { Tree } from '../ui/tree';
import { StackRowView } from './stack-row-view';
import { type Stack, type StackRow, frameKey, loadStack, stackRows } from './stack-rows';

const NO_STACKS = new Map<number, Stack>();
const idsOf = (list: string) => list.split(' ').filter(Boolean).map(Number);

/** A waiting thread is deep in the C library, and what the user wants is the call that led there. */
async function selectThread({ id, running }: Thread, generation: number): Promise<void> {
  const stack = running ? undefined : await loadStack(generation, id, 1).catch(() => undefined);
  const own = stack?.frames.find(isUsersFrame);
  await request('select', { threadId: id, level: own?.level ?? 0 });
}

export function StackPanel(): ReactNode {
  const threads = useSession((state) => state.threads);
  const inferiors = useSession((state) => state.inferiors);
  const generation = useSession((state) => state.generation);
  const stopCount = useSession((state) => state.stopCount);
  const threadId = useSession(({ selection }) => selection?.threadId);
  const level = useSession(({ selection }) => selection?.frame?.level ?? 0);
  const [toggled, setToggled] = useState<Record<string, boolean>>({});
  const [deeper, setDeeper] = useState<{ stopCount: number; wanted: Record<number, number> }>();

  const isOpen = useCallback(
    (key: string) => toggled[key] ?? (key.startsWith('inferior') || key === `thread ${threadId}`),
    [toggled, threadId],
  );
  const openThreads = threads
    .filter(({ id, running }) => !running && isOpen(`thread ${id}`))
    .map(({ id }) => id)
    .join(' ');
  const wanted = deeper?.stopCount === stopCount ? deeper.wanted : undefined;

  const { value: stacks = NO_STACKS } = useQuery(
    useCallback(async () => {
      const loaded = new Map<number, Stack>();
      for (const id of idsOf(openThreads)) {
        const count = Math.max(wanted?.[id] ?? 1, id === threadId ? level + 1 : 1);
        const stack = await loadStack(generation, id, count).catch((error: unknown): Stack => {
          if (error instanceof StaleError) throw error;
          return { frames: [], more: false, problem: messageOf(error) };
        });
        loaded.set(id, stack);
      }
      return loaded;
    }, [generation, openThreads, wanted, threadId, level]),
  );
  const [[first, last], setVisible] = useState([0, 0]);
  const frameRows = useMemo(
    () => stackRows(inferiors, threads, isOpen, stacks),
    [inferiors, threads, isOpen, stacks],
  );

  const rows = useStackArguments(frameRows, generation, first, last);

  const activate = (row: StackRow) => {
    if (row.kind === 'thread' && row.thread.id !== threadId) {
      setToggled(({ [row.key]: forgotten, ...others }) => others);
      reportFailure(selectThread(row.thread, generation));
    } else if (row.kind === 'frame' || row.kind === 'argument') {
      const { file, line } = row.frame;
      // Selecting it again changes no state, and should still bring its source back.
      if (row.threadId === threadId && row.frame.level === level && file) openSource(file, line);
      act('select', { threadId: row.threadId, level: row.frame.level });
    } else if (row.kind === 'more') {
      setDeeper({ stopCount, wanted: { ...wanted, [row.threadId]: row.shown + 1 } });
    }
  };
  const onMenu = (row: StackRow, at: Point) => {
    activate(row);
    const frames = stacks.get(
      'threadId' in row ? row.threadId : row.kind === 'thread' ? row.thread.id : 0,
    )?.frames;
    const text = frames?.map((frame) => `#${frame.level} ${describeFrame(frame)}`).join('\n');
    showMenu(at, [
      [menuEntry('stepOut'), menuEntry('returnNow')],
      'frame' in row ? frameEntries(row, generation) : [],
      [!!text && { label: 'Copy Stack', run: () => copyText(text) }],
    ]);
  };

  const selectedKey = threadId === undefined ? undefined : frameKey(threadId, level);
  const hasFrameRow = rows.some(({ key }) => key === selectedKey);
  return (
    <>
      <Tree
        label="Call stack"
        className="stack"
        rows={rows}
        reveal={selectedKey}
        isSelected={({ key }) => key === (hasFrameRow ? selectedKey : `thread ${threadId}`)}
        render={(row) => <StackRowView row={row} selected={row.key === selectedKey} />}
        onToggle={({ key, expanded }) => setToggled({ ...toggled, [key]: !expanded })}
        onPick={(row, by) => (by === 'pointer' || row.kind === 'frame') && activate(row)}
        onActivate={activate}
        onMenu={onMenu}
        onVisible={useCallback((from: number, to: number) => setVisible([from, to]), [])}
      />
      {rows.length === 0 && (
        <Empty icon="layers">Threads and their calls appear here while the program is live.</Empty>
      )}
    </>
  );
}
