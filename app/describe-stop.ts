import type { Frame, Stop, StopReason, TargetState } from './model/execution';
import { baseName } from './paths';

const TARGET_STATES: Record<TargetState, string> = {
  running: 'the target runs on',
  halted: 'the target is still halted',
  'locked-up': 'the target is locked up',
  unseen: 'the server does not show whether the target runs',
  ended: 'the emulator has ended',
};

export function describeReason(reason: StopReason): string {
  switch (reason.kind) {
    case 'step':
      return 'Stopped after a step';
    case 'pause':
      return 'Paused';
    case 'attach':
      return 'Attached and paused';
    case 'entry':
      return 'Stopped at the start';
    case 'cursor':
      return 'Stopped at the cursor';
    case 'other':
      return 'Stopped';
    case 'breakpoint':
      return `Stopped at breakpoint ${reason.breakpointId}`;
    case 'watchpoint':
      return reason.old === undefined
        ? `Watchpoint ${reason.breakpointId}: ${reason.expression} was accessed, and is ${reason.value}`
        : `Watchpoint ${reason.breakpointId}: ${reason.expression} ${reason.isAhead ? 'is about to change' : 'changed'} from ${reason.old} to ${reason.value}`;
    case 'watchpoint-scope':
      return `Watchpoint ${reason.breakpointId} went out of scope and was deleted`;
    case 'catch':
      return `Caught ${reason.event}`;
    case 'returned':
      return reason.value === undefined ? 'Returned' : `Returned ${reason.value}`;
    case 'signal':
      return `Stopped by ${reason.name} (${reason.meaning})`;
    case 'fault':
      return `${reason.exception}: ${reason.summary}`;
    case 'exit':
      return reason.signal ? `Ended by ${reason.signal}` : `Exited with code ${reason.code ?? 0}`;
    case 'core':
      return reason.cause;
    case 'history-start':
      return 'At the start of the recording';
    case 'history-end':
      return 'At the end of the recording';
    case 'replay':
      return 'Moved within the recording';
    case 'before-exit':
      return 'About to exit, which would end the recording';
    case 'unrecordable':
      return `gdb cannot record ${reason.instruction}`;
    case 'killed':
      return 'The program was killed';
    case 'detached':
      return `Detached; ${reason.target ? TARGET_STATES[reason.target] : 'the program runs on'}`;
    case 'disconnected':
      return 'The connection to the server closed';
  }
}

export function describeFrame(frame: Frame): string {
  const where = frame.file ? `${baseName(frame.file)}:${frame.line}` : shortAddress(frame.pc);
  return frame.function ? `${frame.function}, ${where}` : where;
}

export function describeStop({ reason, frame }: Stop): string {
  return describeReason(reason) + (frame ? ` · ${describeFrame(frame)}` : '');
}

export function shortAddress(address: string): string {
  return address.replace(/^0x0+(?=.)/, '0x');
}
