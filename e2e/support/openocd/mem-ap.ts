import type { DebugBlock } from './debug-block';

const Register = { csw: 0x00, tar: 0x04, drw: 0x0c, banked: 0x10, base: 0xf8, idr: 0xfc };
const Csw = { size: 0x3, increment: 0x10, packed: 0x20, enabled: 0x40 };
const [AHB_AP, ROM_TABLE] = [0x24770011, 0xe00ff003];

/** The access port, through which a debug port reaches the bus. */
export class MemAp {
  private csw = 0;
  private tar = 0;

  constructor(private readonly bus: DebugBlock) {}

  /** Undefined for a bus error. */
  async read(register: number): Promise<number | undefined> {
    const access = this.accessBy(register);
    if (access) {
      const value = await this.bus.read(access.address, access.size);
      return value === undefined ? undefined : this.completed(register, value << access.shift);
    }
    if (register === Register.csw) return this.csw | Csw.enabled;
    if (register === Register.tar) return this.tar;
    if (register === Register.base) return ROM_TABLE;
    return register === Register.idr ? AHB_AP : 0;
  }

  /** Undefined for a bus error. */
  async write(register: number, value: number): Promise<number | undefined> {
    const access = this.accessBy(register);
    if (access) {
      const isDone = await this.bus.write(access.address, access.size, value >>> access.shift);
      return isDone ? this.completed(register, value) : undefined;
    }
    if (register === Register.csw) this.csw = value & ~Csw.packed;
    if (register === Register.tar) this.tar = value;
    return value;
  }

  /** A narrow value travels in the byte lanes of its address. */
  private accessBy(register: number) {
    const { tar } = this;
    if (register === Register.drw)
      return { address: tar, size: 1 << (this.csw & Csw.size), shift: 8 * (tar % 4) };
    if ((register & 0xf0) !== Register.banked) return undefined;
    return { address: tar - (tar % 16) + (register % 16), size: 4, shift: 0 };
  }

  private completed(register: number, value: number): number {
    if (register === Register.drw && this.csw & Csw.increment)
      this.tar += 1 << (this.csw & Csw.size);
    return value >>> 0;
  }
}
