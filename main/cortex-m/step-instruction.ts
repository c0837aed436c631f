import { UserError } from '../../app/errors';
import { hexOfBytes } from '../../native/binary/hex';
import { Exception, exceptionIn, hasBit } from '../../native/cortex-m/architecture';
import { SystemAddress } from '../../native/cortex-m/system-control';
import { type RemoteTarget, writePacket } from './remote-target';

/** The last two bytes of `wfi` and `wfi.w`. */
const WFI_ENDINGS = ['30bf', '0380'];
const THUMB = 1n << 24n;
/** The state of an IT block, which would make the instruction conditional. */
const IT_BITS = 0x0600_fc00n;

export type Registers = Map<string, bigint | undefined>;

export interface Instruction {
  address: bigint;
  code: Uint8Array;
  /** What its place holds now, unless the instruction is there already. */
  saved?: Uint8Array;
  /** Every register that it reads or changes, with the value to start from, if that matters. */
  uses: Record<string, bigint | undefined>;
}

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
async function findScratch(target: RemoteTarget, sp: bigint, ram: bigint[], code: Uint8Array) {
  const isSram = (address: bigint) => address >= 0x2000_0000n && address < 0x4000_0000n;
  const candidates = [(sp & -4n) - 4n, ...ram.map((start) => (start + 3n) & -4n)];
  for (const address of candidates.filter(isSram).slice(0, 3)) {
    const saved = await target.read(address, code.length);
    if (saved.length < code.length) continue;
    const [, written] = await target.server.exchange([
      writePacket(address, code),
      `m${address.toString(16)},${code.length}`,
      writePacket(address, saved),
    ]);
    if (Buffer.from(written!, 'hex').equals(code)) return { address, code, saved };
  }
  return undefined;
}

export async function canStep(target: RemoteTarget, before: Registers): Promise<boolean> {
  const [pc, sp, xpsr] = ['pc', 'sp', 'xpsr'].map((each) => before.get(each));
  if (!pc || !sp || !xpsr || (await isAsleep(target, pc))) return false;
  return (await target.ask(target.setPacket('pc', pc))) === 'OK';
}

/** Finds RAM that some code can be run from. */
export async function placeInRam(
  target: RemoteTarget,
  before: Registers,
  ram: bigint[],
  code: Uint8Array,
) {
  if (!(await mayRunInRam(target, before.get('xpsr')!))) return undefined;
  return findScratch(target, before.get('sp')!, ram, code);
}

/**
 * Steps one instruction, and puts back every byte and register that this changes. It gives the
 * registers as the instruction left them, if it ran. `trouble` is said if they are not put back.
 */
export async function stepInstruction(
  target: RemoteTarget,
  before: Registers,
  { address, code, saved, uses }: Instruction,
  trouble: string,
): Promise<Registers | undefined> {
  const xpsr = before.get('xpsr')!;
  const stepXpsr = (xpsr & ~IT_BITS) | THUMB;
  const changed = Object.entries({
    ...uses,
    ...(stepXpsr !== xpsr && { xpsr: stepXpsr }),
    pc: address,
  });
  const setUp = [
    ...(saved ? [writePacket(address, code)] : []),
    ...changed.flatMap(([name, value]) =>
      value === undefined ? [] : target.setPacket(name, value),
    ),
  ];
  const restore = [
    ...changed.map(([name]) => target.setPacket(name, before.get(name)!)),
    ...(saved ? [writePacket(address, saved)] : []),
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
  if (!isRestored || after.get('sp') !== before.get('sp') || after.get('xpsr') !== stepXpsr)
    throw new UserError(trouble);
  return after.get('pc') === address + BigInt(code.length) ? after : undefined;
}
