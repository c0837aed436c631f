import type { TargetState } from '../../app/model/execution';
import { SystemAddress } from '../../native/cortex-m/system-control';
import { Refusal, type Server, ask, keepRefusal } from '../targets/probe/monitor';

const Dhcsr = { halted: 1 << 17, lockedUp: 1 << 19 };

/** How a target was left. */
export interface Parting {
  state: TargetState;
  /** For a state that the user did not ask for. */
  warning?: string;
}

export const NOT_SEEN_RUNNING =
  'The target was not seen running, and may still be halted. Check the board, or resume it through the server.';

export const NOT_LET_GO =
  'The target was not let go, so it may be halted, or may halt at a breakpoint that was left in it. Connect again, and use Detach.';

export const PARTLY_FLASHED =
  'The target may hold only part of the firmware, so it was not told to run. Flash it again.';

/** Asks the processor itself. QEMU has no DHCSR, and so reads it as 0. */
export async function observe(server: Server): Promise<TargetState> {
  const reply = await ask(server, `m${SystemAddress.dhcsr.toString(16)},4`);
  const dhcsr = /^[\da-f]{8}$/i.test(reply) ? Buffer.from(reply, 'hex').readUInt32LE() : 0;
  if (dhcsr === 0) return 'unseen';
  if (dhcsr & Dhcsr.halted) return 'halted';
  return dhcsr & Dhcsr.lockedUp ? 'locked-up' : 'running';
}

/** Resumes the target by a `monitor` command, and looks whether it then runs. */
export async function letRun(server: Server, resume: string): Promise<Parting> {
  const answer = await server.monitor(resume).catch(keepRefusal);
  const state = await observe(server);
  if (state === 'running') return { state };
  if (state === 'locked-up') return { state, warning: 'The target is locked up. Reset it.' };
  if (state === 'unseen') return { state, warning: NOT_SEEN_RUNNING };
  const why =
    answer instanceof Refusal
      ? answer.message
      : 'It was told to run, and may have met a bkpt instruction or locked up.';
  return {
    state,
    warning: `The target is still halted. ${why} Connect again, or reset the board.`,
  };
}
