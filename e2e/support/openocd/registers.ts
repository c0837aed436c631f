import type { QemuLink } from './qemu-link';

/** DCRSR's numbers for the registers. */
export const Selector = { sp: 13, pc: 15, xpsr: 16, msp: 17, psp: 18, fpscr: 0x21, s0: 0x40 };
const InQemu = { xpsr: 25, d0: 26, fpscr: 42 };

/** QEMU 7.2 reports none of these. Each is the SYSm fields of its bytes, or of its whole word. */
const SPECIAL: Record<number, number[]> = {
  0x11: [0x08],
  0x12: [0x09],
  0x14: [0x10, 0x11, 0x13, 0x14],
  0x18: [0x88],
  0x19: [0x89],
  0x1a: [0x08],
  0x1b: [0x09],
  0x1c: [0x0a],
  0x1d: [0x0b],
  0x1e: [0x8a],
  0x1f: [0x8b],
  0x22: [0x10, 0x11, 0x13, 0x14],
  0x23: [0x90, 0x91, 0x93, 0x94],
};
const THUMB = 1 << 24;
const IT_BITS = 0x0600_fc00;

export const bytesOfWord = (word: number) => Buffer.from(Uint32Array.of(word).buffer);

/** The registers of a paused processor, as a debugger selects them. */
export class Registers {
  constructor(private readonly qemu: QemuLink) {}

  async read(selector: number): Promise<number> {
    const fields = SPECIAL[selector];
    if (fields) return this.readSpecial(fields);
    const [number, offset] = placeOf(selector);
    return (await this.qemu.register(number)).readUInt32LE(offset);
  }

  /** The special registers cannot be written. */
  async write(selector: number, value: number): Promise<void> {
    if (SPECIAL[selector]) return;
    const [number, offset] = placeOf(selector);
    const bytes = selector >= Selector.s0 ? await this.qemu.register(number) : Buffer.alloc(4);
    bytesOfWord(value).copy(bytes, offset);
    await this.qemu.setRegister(number, bytes);
  }

  /** QEMU would never finish a step of a processor that waits in `wfi`. */
  async isAsleep(): Promise<boolean> {
    return Buffer.from(await this.qemu.ask('qThreadExtraInfo,1'), 'hex').includes('halted');
  }

  /**
   * Steps an `mrs` for each field in place of the next instruction, where the MPU lets code run.
   * So they read as the running code sees them, and as 0 while it sleeps.
   */
  private async readSpecial(fields: number[]): Promise<number> {
    const { qemu } = this;
    if (await this.isAsleep()) return 0;
    const r0 = await this.read(0);
    const pc = await this.read(Selector.pc);
    const xpsr = await this.read(Selector.xpsr);
    const code = await qemu.read(pc, 4);
    if (!code) return 0;
    let value = 0;
    await this.write(Selector.xpsr, (xpsr & ~IT_BITS) | THUMB);
    for (const [index, field] of fields.entries()) {
      await qemu.write(pc, Buffer.of(0xef, 0xf3, field, 0x80));
      await qemu.ask('s');
      value |= (await this.read(0)) << (8 * index);
      await this.write(Selector.pc, pc);
    }
    await qemu.write(pc, code);
    await this.write(0, r0);
    await this.write(Selector.xpsr, xpsr);
    return value >>> 0;
  }
}

/** QEMU's number for the register that holds it, and where in that it is. */
function placeOf(selector: number): [number: number, offset: number] {
  if (selector === Selector.xpsr) return [InQemu.xpsr, 0];
  if (selector === Selector.fpscr) return [InQemu.fpscr, 0];
  const single = selector - Selector.s0;
  return single < 0 ? [selector, 0] : [InQemu.d0 + (single >> 1), 4 * (single & 1)];
}
