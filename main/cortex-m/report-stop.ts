import { printable } from '../../app/crash-report-text';
import type { FaultReport } from '../../app/fault-report';
import { subjectOf, verdictOf } from '../../app/fault-report-text';
import type { FrameRef, StopReason } from '../../app/model/execution';
import { isUsersFrame } from '../../native/cortex-m/halts/user-frame';

/** The user's frame, of a halt or a deadlock. For a fault, its frame or the nearest with source. */
function placeToShow(report: FaultReport): FrameRef {
  const { halt, exception, frames, faultFrame, tasks, deadlocks } = report;
  const top = { threadId: 1, level: 0 };
  if (halt) {
    const { threadId } = subjectOf(report).task ?? top;
    return threadId ? { threadId, level: halt.frame } : top;
  }
  if (!exception) {
    const task = tasks.find(({ name, deadlocked }) => deadlocked && name === deadlocks[0]?.[0]);
    const level = task?.frames.find(isUsersFrame)?.index ?? 0;
    return task?.threadId ? { threadId: task.threadId, level } : top;
  }
  if (faultFrame === undefined) return top;
  const level = frames.find(({ index, file }) => index >= faultFrame && file)?.index ?? faultFrame;
  return { threadId: 1, level };
}

/** The stop that a report makes, in the native engine's threads. Undefined if nothing is wrong. */
export function stopOfReport(report: FaultReport) {
  const verdict = verdictOf(report);
  if (!verdict) return undefined;
  const summary = printable(verdict.detail);
  const reason: StopReason = { kind: 'fault', exception: verdict.title, summary };
  return { reason, place: placeToShow(report) };
}
