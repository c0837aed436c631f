import { cortexM, exceptionIn } from '../../native/cortex-m/architecture';
import type { RemoteTarget } from './remote-target';
import {
  type Instruction,
  type Registers,
  canStep,
  placeInRam,
  stepInstruction,
} from './step-instruction';

/** The SYSm field of `mrs`. Only Secure code can read those of the Non-secure state. */
export const SPECIAL_REGISTERS: Record<string, number> = {
  psp: 0x09,
  msplim: 0x0a,
  psplim: 0x0b,
  msp_ns: 0x88,
  psp_ns: 0x89,
  msplim_ns: 0x8a,
  psplim_ns: 0x8b,
  control_ns: 0x94,
};

/** What the firmware's file says that is of use here. */
export interface Places {
  ram: bigint[];
  /** An `mrs` of that register among the firmware's own code, and where it puts the value. */
  ownInstruction(field: number): { address: bigint; register: string } | undefined;
}

export const encodeMrs = (field: number, register = 0) =>
  Uint8Array.of(0xef, 0xf3, field, 0x80 | register);

async function ownMrs(
  target: RemoteTarget,
  field: number,
  places: Places,
): Promise<Instruction | undefined> {
  const own = places.ownInstruction(field);
  if (!own) return undefined;
  const { address, register } = own;
  const code = encodeMrs(
    field,
    cortexM.registers.findIndex(({ name }) => name === register),
  );
  // The file may be another build than the one on the target.
  const isThere = Buffer.from(await target.read(address, code.length)).equals(code);
  return isThere ? { address, code, uses: { [register]: undefined } } : undefined;
}

/**
 * Reads a register that the server does not report, by stepping one `mrs`, and puts back every byte
 * and register that this changes. Undefined wherever the step could do harm.
 */
export async function stepMrs(
  target: RemoteTarget,
  name: string,
  before: Registers,
  places: Places,
): Promise<bigint | undefined> {
  const field = SPECIAL_REGISTERS[name];
  // Thread mode may be unprivileged, and needs none of these.
  if (field === undefined || !exceptionIn(before.get('xpsr') ?? 0n)) return undefined;
  if (!(await canStep(target, before))) return undefined;
  const inRam = await placeInRam(target, before, places.ram, encodeMrs(field));
  const mrs = inRam ? { ...inRam, uses: { r0: undefined } } : await ownMrs(target, field, places);
  if (!mrs) return undefined;
  const trouble = `The step that reads ${name} went wrong, and the target may no longer be as it was. Use a server that reports ${name}.`;
  return (await stepInstruction(target, before, mrs, trouble))?.get(Object.keys(mrs.uses)[0]!);
}
