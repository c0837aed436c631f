import { printable } from '../../app/crash-report-text';
import type { FaultReport } from '../../app/fault-report';
import { subjectOf, verdictOf } from '../../app/fault-report-text';
import type { FrameRef, StopReason } from '../../app/model/execution';
import { isProjectSource } from '../../app/user-frame';

/** The user's frame, of a halt or a deadlock. For a fault, its frame or the nearest in the project. */
function placeToShow(report: FaultReport): FrameRef {
  const { task, frame } = subjectOf(report);
  const threadId = task ? task.threadId : 1;
  if (!frame || !threadId) return { threadId: 1, level: 0 };
  const isFault = !task && !report.halt;
  const sourced =
    isFault &&
    report.frames.find(({ index, file }) => index >= frame.index && isProjectSource(file));
  return { threadId, level: (sourced || frame).index };
}

/** The stop that a report makes, in the native engine's threads. Undefined if nothing is wrong. */
export function stopOfReport(report: FaultReport) {
  const verdict = verdictOf(report);
  if (!verdict) return undefined;
  const summary = printable(verdict.detail);
  const reason: StopReason = { kind: 'fault', exception: verdict.title, summary };
  return { reason, place: placeToShow(report) };
}
