import { type Core, Halt, type Triggers } from './core';

const Address = {
  fpCtrl: 0xe0002000,
  fpComp: 0xe0002008,
  aircr: 0xe000ed0c,
  dfsr: 0xe000ed30,
  dhcsr: 0xe000edf0,
  dcrsr: 0xe000edf4,
  dcrdr: 0xe000edf8,
  demcr: 0xe000edfc,
  dauthstatus: 0xe000efb8,
};
const Dhcsr = { enable: 1, halt: 2, step: 4, ready: 1 << 16, halted: 1 << 17 };
const [RETIRED, WAS_RESET] = [1 << 24, 1 << 25];
const [DCRSR_WRITE, AIRCR_RESETS, CATCH_RESET] = [1 << 16, 0b101, 1];
/** By exception number, DEMCR's bits that catch it. */
const CATCHES = { 3: 0x400, 4: 0x10, 5: 0x100, 6: 0xe0, 7: 0x800 };
const COMPARATORS = 6;
/** On ARMv8-M, this is how OpenOCD learns that there is a Secure state. */
const ALL_DEBUG_ALLOWED = 0xff;

/** The trace units and the ROM table, which this core lacks. They read as 0. */
const isAbsent = (address: number) =>
  (address >= 0xe0000000 && address < 0xe000e000) ||
  (address >= 0xe0040000 && address < 0xe0100000);

export interface CoreState {
  isHalted: boolean;
  demcr: number;
  /** The addresses of those in the comparators and those in memory. */
  breakpoints: number[];
}

/** The bus as a probe sees it: the debug registers and the breakpoint unit, then QEMU's memory. */
export class DebugBlock {
  private control = 0;
  private dcrdr = 0;
  private demcr = 0;
  private wasReset = false;
  private comparesAddresses = false;
  private readonly comparators = new Array<number>(COMPARATORS).fill(0);

  constructor(
    private readonly core: Core,
    isHalted: boolean,
  ) {
    if (!isHalted) return;
    this.control = Dhcsr.enable | Dhcsr.halt;
    core.halt(Halt.request);
  }

  get state(): CoreState {
    const compared = this.comparators
      .filter((comparator) => this.comparesAddresses && comparator & 1)
      .map((comparator) => (comparator & 0x1fff_fffc) + (comparator >>> 30 === 2 ? 2 : 0));
    const breakpoints = [...compared, ...this.core.memory.softBreakpoints];
    return { isHalted: this.core.isHalted, demcr: this.demcr, breakpoints };
  }

  get triggers(): Triggers {
    if (!(this.control & Dhcsr.enable)) return { breakpoints: [], exceptions: [] };
    const exceptions = Object.entries(CATCHES).flatMap(([exception, bits]) =>
      this.demcr & bits ? Number(exception) : [],
    );
    return { breakpoints: this.state.breakpoints, exceptions };
  }

  /** Undefined for a bus error. */
  async read(address: number, size: number): Promise<number | undefined> {
    const own = this.readOwn(address - (address % 4));
    if (own !== undefined) return own >>> (8 * (address % 4));
    await this.core.pause();
    return this.core.memory.read(address, size);
  }

  /** False for a bus error. */
  async write(address: number, size: number, value: number): Promise<boolean> {
    const { core } = this;
    const comparator = (address - Address.fpComp) / 4;
    await core.pause();
    if (address === Address.dhcsr) await this.writeControl(value);
    else if (address === Address.dcrsr) await this.transferRegister(value);
    else if (address === Address.dcrdr) this.dcrdr = value;
    else if (address === Address.demcr) this.demcr = value;
    else if (address === Address.dfsr) core.haltReasons &= ~value;
    else if (address === Address.fpCtrl) this.comparesAddresses = !!(value & 1);
    else if (comparator in this.comparators) this.comparators[comparator] = value;
    else if (address === Address.aircr && value & AIRCR_RESETS) await this.reset();
    else if (!isAbsent(address)) return core.memory.write(address, size, value);
    return true;
  }

  private readOwn(address: number): number | undefined {
    if (address === Address.dhcsr) return this.readStatus();
    if (address === Address.dcrdr) return this.dcrdr;
    if (address === Address.demcr) return this.demcr;
    if (address === Address.dauthstatus) return ALL_DEBUG_ALLOWED;
    if (address === Address.dfsr) return this.core.haltReasons;
    if (address === Address.fpCtrl) return (COMPARATORS << 4) | Number(this.comparesAddresses);
    return this.comparators[(address - Address.fpComp) / 4] ?? (isAbsent(address) ? 0 : undefined);
  }

  private readStatus(): number {
    const activity = this.core.isHalted ? Dhcsr.halted | Dhcsr.halt : RETIRED;
    const status = this.control | Dhcsr.ready | activity | (this.wasReset ? WAS_RESET : 0);
    this.wasReset = false;
    return status;
  }

  private async writeControl(value: number): Promise<void> {
    const { core } = this;
    this.control = value & 0xf;
    if (!(value & Dhcsr.enable)) core.isHalted = false;
    else if (value & Dhcsr.halt) core.halt(core.isHalted ? 0 : Halt.request);
    else if (value & Dhcsr.step && core.isHalted)
      await core.step().then(() => core.halt(Halt.request));
    else core.isHalted = false;
  }

  private async transferRegister(request: number): Promise<void> {
    const selector = request & 0x7f;
    if (request & DCRSR_WRITE) await this.core.registers.write(selector, this.dcrdr);
    else this.dcrdr = await this.core.registers.read(selector);
  }

  private async reset(): Promise<void> {
    await this.core.reset();
    this.wasReset = true;
    this.control &= ~Dhcsr.halt;
    if (this.demcr & CATCH_RESET) this.core.halt(Halt.vectorCatch);
  }
}
