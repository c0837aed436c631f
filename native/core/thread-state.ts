import type { Architecture, RegisterInfo, ThreadNotes } from '../arch/architecture';
import { Cursor } from '../binary/cursor';
import type { Registers } from '../machine';

/** The registers of one thread of a core, decoded from its notes as they are asked for. */
export class ThreadState implements Registers {
  private cachedAreas?: Record<string, Uint8Array | undefined>;

  constructor(
    readonly id: number,
    readonly notes: ThreadNotes,
    private readonly architecture: Architecture,
  ) {}

  /** The widest view of the register that the core has. */
  get(dwarfNumber: number): bigint | undefined {
    const info = this.architecture.registers.findLast(
      (register) => register.dwarfNumber === dwarfNumber && this.has(register),
    );
    return info?.pieces.reduceRight((high, { area, offset, size }) => {
      const cursor = new Cursor(this.areas[area]!, this.architecture.littleEndian, offset);
      return (high << BigInt(size * 8)) | cursor.unsigned(size);
    }, 0n);
  }

  has({ pieces }: RegisterInfo): boolean {
    return pieces.every(
      ({ area, offset, size }) => offset + size <= (this.areas[area]?.length ?? 0),
    );
  }

  private get areas() {
    return (this.cachedAreas ??= this.architecture.registerAreas(this.notes));
  }
}
