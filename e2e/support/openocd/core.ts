import { Memory } from './memory';
import type { QemuLink } from './qemu-link';
import { Registers, Selector } from './registers';

/** DFSR's reasons for a halt. */
export const Halt = { request: 1, breakpoint: 2, vectorCatch: 8 };
const VTOR = 0xe000ed08;
const WFI = 0xbf30;

/** What would halt the processor if it ran now. */
export interface Triggers {
  breakpoints: number[];
  exceptions: number[];
}

/**
 * A processor that a debugger can halt. While it is not halted, QEMU is paused for each access all
 * the same, and `proceed` sets it going again.
 */
export class Core {
  readonly registers: Registers;
  readonly memory: Memory;
  isHalted = false;
  haltReasons = 0;
  private triggers: Triggers = { breakpoints: [], exceptions: [] };
  private traps: number[] = [];
  private isAtTrap = false;

  /** `onTrap` asks for a call of `proceed`. */
  constructor(
    private readonly qemu: QemuLink,
    onTrap: () => void,
  ) {
    this.registers = new Registers(qemu);
    this.memory = new Memory(qemu);
    qemu.onTrap = () => ((this.isAtTrap = true), onTrap());
  }

  async pause(): Promise<void> {
    await this.qemu.pause();
    for (const address of this.traps.splice(0)) await this.qemu.setBreakpoint(address, false);
    if (!this.isAtTrap) return;
    this.isAtTrap = false;
    const exception = (await this.registers.read(Selector.xpsr)) & 0x1ff;
    const pc = await this.registers.read(Selector.pc);
    if (this.triggers.breakpoints.includes(pc)) this.halt(Halt.breakpoint);
    // Several exceptions may share the handler.
    else if (this.triggers.exceptions.includes(exception)) this.halt(Halt.vectorCatch);
  }

  async proceed(triggers: Triggers): Promise<void> {
    if (this.qemu.isRunning) return;
    await this.pause();
    if (this.isHalted) return;
    this.triggers = triggers;
    const handlers = [];
    for (const exception of triggers.exceptions) handlers.push((await this.vector(exception)) & ~1);
    const pc = await this.registers.read(Selector.pc);
    // A catch is of the exception's entry, which is over.
    if (handlers.includes(pc) && !triggers.breakpoints.includes(pc)) await this.step();
    this.traps = [...new Set([...handlers, ...triggers.breakpoints])];
    for (const address of this.traps) await this.qemu.setBreakpoint(address, true);
    this.memory.forget();
    this.qemu.run();
  }

  halt(reason: number): void {
    this.isHalted = true;
    this.haltReasons |= reason;
  }

  async step(): Promise<void> {
    const { registers, memory } = this;
    const pc = await registers.read(Selector.pc);
    if ((await memory.read(pc, 2)) === WFI) await registers.write(Selector.pc, pc + 2);
    else if (!(await registers.isAsleep())) await this.qemu.ask('s');
    memory.forget();
  }

  async reset(): Promise<void> {
    const command = Buffer.from('system_reset').toString('hex');
    await this.memory.keepingFlash(() => this.qemu.ask(`qRcmd,${command}`));
    await this.registers.write(Selector.sp, await this.vector(0));
    await this.registers.write(Selector.pc, (await this.vector(1)) & ~1);
    this.isHalted = false;
  }

  private async vector(number: number): Promise<number> {
    const table = (await this.memory.read(VTOR)) ?? 0;
    return (await this.memory.read(table + 4 * number)) ?? 0;
  }
}
