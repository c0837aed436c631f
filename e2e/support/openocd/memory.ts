import type { QemuLink } from './qemu-link';
import { bytesOfWord } from './registers';

const PAGE = 1024;
const [RAM_START, PERIPHERALS_START] = [0x2000_0000, 0x4000_0000];
const SYSTEM_START = 0xe000_0000;

/** The high byte of `bkpt`. */
const BKPT = 0xbe;

/** The memory of a paused machine. Its code is written like RAM, and outlasts a reset like flash. */
export class Memory {
  /** Where a debugger has put a `bkpt`, which QEMU would take for a fault. */
  readonly softBreakpoints = new Set<number>();
  private readonly pages = new Map<number, Buffer | undefined>();
  private readonly flashedPages = new Set<number>();

  constructor(private readonly qemu: QemuLink) {}

  /** Undefined for a bus error. */
  async read(address: number, size = 4): Promise<number | undefined> {
    const start = address - (address % PAGE);
    if (address < PERIPHERALS_START && !this.pages.has(start))
      this.pages.set(start, await this.qemu.read(start, PAGE));
    const bytes =
      this.pages.get(start)?.subarray(address - start) ?? (await this.qemu.read(address, size));
    return bytes?.readUIntLE(0, size);
  }

  async write(address: number, size: number, value: number): Promise<boolean> {
    const bytes = bytesOfWord(value).subarray(0, size);
    this.forget();
    if (address < RAM_START) this.flashedPages.add(address - (address % PAGE));
    for (let at = address; at < address + size; at++) this.softBreakpoints.delete(at);
    if (size === 2 && bytes[1] === BKPT) this.softBreakpoints.add(address);
    // QEMU drops a write to nowhere without a word.
    const exists = address >= PERIPHERALS_START || (await this.qemu.read(address, size));
    const isOnBoard = address >= PERIPHERALS_START && address < SYSTEM_START;
    return (
      !!exists && (isOnBoard ? this.writeDevice(address, bytes) : this.qemu.write(address, bytes))
    );
  }

  /** QEMU passes a write on to a device only in its physical mode. */
  private async writeDevice(address: number, bytes: Buffer): Promise<boolean> {
    await this.qemu.ask('Qqemu.PhyMemMode:1');
    return this.qemu.write(address, bytes).finally(() => this.qemu.ask('Qqemu.PhyMemMode:0'));
  }

  forget(): void {
    this.pages.clear();
  }

  /** A reset makes QEMU load again the file that it was started with. */
  async keepingFlash(reset: () => Promise<unknown>): Promise<void> {
    const kept = new Map<number, Buffer | undefined>();
    for (const start of this.flashedPages) kept.set(start, await this.qemu.read(start, PAGE));
    await reset();
    for (const [start, bytes] of kept) if (bytes) await this.qemu.write(start, bytes);
    this.forget();
  }
}
