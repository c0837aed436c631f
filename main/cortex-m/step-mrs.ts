import { UserError } from '../../app/errors';
import { hexOfBytes } from '../../native/binary/hex';
import { Exception, cortexM, exceptionIn, hasBit } from '../../native/cortex-m/architecture';
import { SystemAddress } from '../../native/cortex-m/system-control';
import { type RemoteTarget, writePacket } from './remote-target';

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

const MRS_SIZE = 4;
/** The last two bytes of `wfi` and `wfi.w`. */
const WFI_ENDINGS = ['30bf', '0380'];
const THUMB = 1n << 24n;
/** The state of an IT block, which would make the instruction conditional. */
const IT_BITS = 0x0600_fc00n;

/** What the firmware's file says that is of use here. */
export interface Places {
  ram: bigint[];
  /** An `mrs` of that register among the firmware's own code, and where it puts the value. */
  ownInstruction(field: number): { address: bigint; register: string } | undefined;
}

type Registers = Map<string, bigint | undefined>;

export const encodeMrs = (field: number, register = 0) =>
  Uint8Array.of(0xef, 0xf3, field, 0x80 | register);

/** QEMU does not step a processor that sleeps, and would never answer. */
async function isAsleep(target: RemoteTarget, pc: bigint): Promise<boolean> {
  if (!WFI_ENDINGS.includes(hexOfBytes(await target.read(pc - 2n, 2)))) return false;
  return Buffer.from(await target.ask('qThreadExtraInfo,1'), 'hex').includes('halted');
}

/** A step in RAM that the MPU keeps from running would fault, and bury the fault that is there. */
async function mayRunInRam(target: RemoteTarget, xpsr: bigint): Promise<boolean> {
  const [control] = await target.words(SystemAddress.mpuControl);
  const isOffHere = exceptionIn(xpsr) <= Exception.hardFault && !hasBit(control, 1);
  return !hasBit(control, 0) || isOffHere;
}

/** The main stack is in the handler's own security state, and below its pointer nothing is live. */
async function findScratch(target: RemoteTarget, sp: bigint, places: Places, code: Uint8Array) {
  const isSram = (address: bigint) => address >= 0x2000_0000n && address < 0x4000_0000n;
  const candidates = [(sp & -4n) - 4n, ...places.ram.map((start) => (start + 3n) & -4n)];
  for (const address of candidates.filter(isSram).slice(0, 3)) {
    const saved = await target.read(address, MRS_SIZE);
    if (saved.length < MRS_SIZE) continue;
    const [, written] = await target.server.exchange([
      writePacket(address, code),
      `m${address.toString(16)},${MRS_SIZE}`,
      writePacket(address, saved),
    ]);
    if (Buffer.from(written!, 'hex').equals(code)) return { address, saved };
  }
  return undefined;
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
  const [pc, sp, xpsr] = ['pc', 'sp', 'xpsr'].map((each) => before.get(each));
  // Thread mode may be unprivileged, and needs none of these.
  if (field === undefined || !pc || !sp || !xpsr || !exceptionIn(xpsr)) return undefined;
  if (await isAsleep(target, pc)) return undefined;
  if ((await target.ask(target.setPacket('pc', pc))) !== 'OK') return undefined;

  const code = encodeMrs(field);
  const canUseRam = await mayRunInRam(target, xpsr);
  const scratch = canUseRam ? await findScratch(target, sp, places, code) : undefined;
  const own = scratch ? undefined : places.ownInstruction(field);
  const { address, register } = own ?? { address: scratch?.address, register: 'r0' };
  if (address === undefined) return undefined;
  // The file may be another build than the one on the target.
  const expected =
    own &&
    encodeMrs(
      field,
      cortexM.registers.findIndex((r) => r.name === register),
    );
  if (expected && !Buffer.from(await target.read(address, MRS_SIZE)).equals(expected))
    return undefined;

  const stepXpsr = (xpsr & ~IT_BITS) | THUMB;
  const changesXpsr = stepXpsr !== xpsr;
  const setUp = [
    ...(scratch ? [writePacket(address, code)] : []),
    ...(changesXpsr ? [target.setPacket('xpsr', stepXpsr)] : []),
    target.setPacket('pc', address),
  ];
  const restore = [
    target.setPacket(register, before.get(register)!),
    target.setPacket('pc', pc),
    ...(changesXpsr ? [target.setPacket('xpsr', xpsr)] : []),
    ...(scratch ? [writePacket(address, scratch.saved)] : []),
  ];
  const { server } = target;
  const replies = await server
    .exchange([...setUp, 's', 'g', ...restore])
    .catch(async (error: unknown) => {
      // It may have been cancelled half-way.
      await server.exchange(restore).catch(() => {});
      throw error;
    });
  const after = target.decodeAll(replies[setUp.length + 1]!);
  const isRestored = replies.slice(-restore.length).every((reply) => reply === 'OK');
  if (isRestored && after.get('sp') === sp && after.get('xpsr') === stepXpsr)
    return after.get('pc') === address + BigInt(MRS_SIZE) ? after.get(register) : undefined;
  throw new UserError(
    `The step that reads ${name} went wrong, and the target may no longer be as it was. Use a server that reports ${name}.`,
  );
}
