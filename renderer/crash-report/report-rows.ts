import {
  type CrashReport,
  type ReportFrame,
  type ReportThread,
  groupThreads,
} from '../../app/crash-report';
import { cycleStart, foldNote, grouped } from '../../app/crash-report-text';
import type { TreeRow } from '../ui/tree';

export type ReportRow = TreeRow &
  (
    | { kind: 'group'; threadIds: number[]; systemIds: number[]; crashed: boolean; top?: string }
    | { kind: 'frame'; threadIds: number[]; frame: ReportFrame; isOwn: boolean; digits: number }
    | { kind: 'note'; icon: string; text: string }
  );

/** With more groups than this, only the first starts open. */
const FEW_GROUPS = 4;

const capitalised = (text: string) => text.replace(/^./, (first) => first.toUpperCase());

/** `toggled` holds the groups that the user has opened or closed. */
export function reportRows(report: CrashReport, toggled: Record<string, boolean>): ReportRow[] {
  const numbers = new Map(report.threads.map((thread, at) => [thread, at + 1]));
  const groups = groupThreads(report.threads);
  return groups.flatMap((group, position): ReportRow[] => {
    const [{ frames }] = group;
    const key = `group ${position}`;
    const expanded = toggled[key] ?? (position === 0 || groups.length <= FEW_GROUPS);
    const threadIds = group.map((thread) => numbers.get(thread)!);
    const systemIds = group.map(({ id }) => id);
    const crashed = position === 0 && !!report.signal;
    const top = frames[0]?.function;
    const rows: ReportRow[] = [
      { kind: 'group', key, depth: 0, expanded, threadIds, systemIds, crashed, top },
    ];
    const ownFrame = position === 0 ? report.ownFrame : undefined;
    return expanded ? [...rows, ...frameRows(key, threadIds, group[0], ownFrame)] : rows;
  });
}

/** One stack, under the row whose key is `key`. */
export function frameRows(
  key: string,
  threadIds: number[],
  { frames, end }: Pick<ReportThread, 'frames' | 'end'>,
  ownFrame?: number,
): ReportRow[] {
  const rows: ReportRow[] = [];
  const note = (icon: string, text: string) =>
    rows.push({ kind: 'note', key: `${key} note ${rows.length}`, depth: 1, icon, text });
  const digits = String(frames.at(-1)?.index).length;
  for (const [at, frame] of frames.entries()) {
    if (frame.omitted) {
      note('ellipsis', `${grouped(frame.repeat ?? 1)} frames are left out`);
      continue;
    }
    const isOwn = frame.index === ownFrame;
    const row = { key: `${key} ${frame.index}`, depth: 1, threadIds, frame, isOwn, digits };
    rows.push({ kind: 'frame', ...row });
    const first = frame.repeat && cycleStart(frames, at);
    if (first) note('sync', capitalised(foldNote(first)));
  }
  if (end.reason !== 'outermost') note('debug-stop', `The backtrace stops here. ${end.message}`);
  return rows;
}
