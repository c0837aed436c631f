import { UserError } from '../../app/errors';
import { hexAddress } from '../../app/model/machine';
import { exceptionIn, hasBit, isPlainMemory } from '../../native/cortex-m/architecture';
import { integerOfBytes } from '../../native/dwarf/reader';
import { type RemoteTarget, writePacket } from './remote-target';
import { type Registers, canStep, placeInRam, stepInstruction } from './step-instruction';
import { encodeMrs } from './step-mrs';

/** A halted target's devices. Each read and write is one access. */
export interface DeviceBus {
  read(address: bigint, length: number): Promise<Uint8Array>;
  write(address: bigint, bytes: Uint8Array): Promise<void>;
  /** Another way, if there is one, for a write that left no trace. It says whether it wrote. */
  insist?(address: bigint, bytes: Uint8Array): Promise<boolean>;
}

/** The high byte of `strb`, `strh` and `str r1, [r0]`, by size. */
const STORES: Record<number, number> = { 1: 0x70, 2: 0x80, 4: 0x60 };
const CONTROL_FIELD = 0x14;
const STEP_FAILED =
  'The step that writes the register went wrong, and the target may no longer be as it was.';

const isSystemRegister = (address: bigint) => address >> 20n === 0xe00n;

function checkWritten(reply: string | undefined, address: bigint): void {
  if (reply === 'OK') return;
  throw new UserError(
    `The target refused the write to ${hexAddress(address)}. Check that the peripheral is powered, and that the SVD file is your device's.`,
  );
}

/** A server makes one access of an aligned packet. gdb's memory map could refuse it, so gdb is not asked. */
export const deviceBus = (target: RemoteTarget): DeviceBus => ({
  read: (address, length) => target.read(address, length),
  write: async (address, bytes) =>
    checkWritten(await target.ask(writePacket(address, bytes)), address),
});

/**
 * QEMU 7.2 answers OK to a debugger's write to a device, and drops it. Its physical mode reaches
 * the board's bus. What only the processor sees, the processor has to write.
 */
export function qemuBus(
  target: RemoteTarget,
  registers: () => Promise<Registers>,
  ram: bigint[],
): DeviceBus {
  const store = async (address: bigint, bytes: Uint8Array) => {
    const before = await registers();
    if (!(await canStep(target, before))) return false;
    const step = async (code: Uint8Array, uses: Record<string, bigint | undefined>) => {
      const place = await placeInRam(target, before, ram, code);
      return place && stepInstruction(target, before, { ...place, uses }, STEP_FAILED);
    };
    // An unprivileged store would fault.
    if (!exceptionIn(before.get('xpsr'))) {
      const control = (await step(encodeMrs(CONTROL_FIELD), { r0: undefined }))?.get('r0');
      if (control === undefined || hasBit(control, 0)) return false;
    }
    const uses = { r0: address, r1: integerOfBytes(bytes, true) };
    return !!(await step(Uint8Array.of(0x01, STORES[bytes.length]!), uses));
  };
  const writePhysically = async (address: bigint, bytes: Uint8Array) => {
    const [on, off] = ['Qqemu.PhyMemMode:1', 'Qqemu.PhyMemMode:0'];
    const replies = await target.server
      .exchange([on, writePacket(address, bytes), off])
      .catch(async (error: unknown) => {
        await target.ask(off).catch(() => {});
        throw error;
      });
    checkWritten(replies[1], address);
  };
  const plain = deviceBus(target);
  return {
    ...plain,
    async write(address, bytes) {
      if (isPlainMemory(address)) return plain.write(address, bytes);
      if (!isSystemRegister(address)) return writePhysically(address, bytes);
      // Part of a register that takes only words would fault.
      const fits = bytes.length === 4 || (await target.read(address, bytes.length)).length > 0;
      if (!fits) return checkWritten(undefined, address);
      if (await store(address, bytes)) return;
      throw new UserError(
        'QEMU lets only its processor write a system register, and that is asleep, unprivileged or held back by the MPU. Stop it elsewhere, and try again.',
      );
    },
    // Some boards, micro:bit for one, hang their peripherals on the processor's own bus.
    insist: async (address, bytes) =>
      !isPlainMemory(address) && !isSystemRegister(address) && store(address, bytes),
  };
}
