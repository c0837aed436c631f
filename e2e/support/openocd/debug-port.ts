import type { MemAp } from './mem-ap';

export const IDCODE = 0x4ba00477;
const Register = { id: 0, status: 4, select: 8 };
const [POWER_REQUESTS, STICKY_ERROR] = [0x5000_0000, 0x20];

/** An ADIv5 JTAG-DP with one access port. */
export class DebugPort {
  /** Of the last read. JTAG shifts it out during the next request. */
  result = 0;
  private status = 0;
  private select = 0;

  constructor(private readonly accessPort: MemAp) {}

  /** With no value, it is a read. */
  accessOwn(register: number, value?: number): void {
    if (value === undefined) this.result = this.read(register);
    else if (register === Register.select) this.select = value;
    else if (register === Register.status)
      this.status = (value & POWER_REQUESTS) | (this.status & STICKY_ERROR & ~value);
  }

  async accessAp(offset: number, value?: number): Promise<void> {
    const { accessPort } = this;
    const register = (this.select & 0xf0) | offset;
    this.result = 0;
    if (this.select >>> 24 || this.status & STICKY_ERROR) return;
    const result = await (value === undefined
      ? accessPort.read(register)
      : accessPort.write(register, value));
    if (result === undefined) this.status |= STICKY_ERROR;
    else this.result = result;
  }

  private read(register: number): number {
    // Each request for power is acknowledged in the bit above it.
    if (register === Register.status) return this.status | ((this.status & POWER_REQUESTS) << 1);
    if (register === Register.select) return this.select;
    return register === Register.id ? IDCODE : 0;
  }
}
