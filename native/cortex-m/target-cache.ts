import { NO_BYTES } from '../binary/source';
import type { Memory, Registers } from '../machine';
import { isPlainMemory, registersByNumber } from './architecture';
import { Block } from './block';
import type { Firmware } from './firmware';

export const BLOCK_SIZE = 1024;
const BLOCK = BigInt(BLOCK_SIZE);
/** A length may come from the firmware's own data, and a probe is slow. */
const MAX_READ = 64 << 10;

export type Need = { register: string } | { address: bigint; length: number };

/** The answer to a need. Memory comes as its readable prefix. */
export type Fact =
  | { register: string; value: bigint | undefined }
  | { address: bigint; length: number; bytes: Uint8Array };

/**
 * The engine reads synchronously and a target answers later. So a read that the cache cannot serve
 * throws this, the caller fetches what is needed, and the work is done again.
 */
export class Unfetched extends Error {
  constructor(readonly need: Need) {
    super('This has not been read from the target yet.');
  }
}

/** All that has been read from a target since it halted. */
export class TargetCache {
  readonly registers: Registers = registersByNumber((name) => this.register(name));
  /** For recovery, which follows pointers that may be rubbish, and must not touch a device. */
  readonly memory: Memory = { read: (address, length) => this.read(address, length, false) };
  /** For what is asked for by address, such as a watch or a system register. */
  readonly anyMemory: Memory = { read: (address, length) => this.read(address, length, true) };
  private readonly named = new Map<string, bigint | undefined>();
  private readonly blocks = new Map<bigint, Block>();
  private readonly deviceReads = new Map<string, Uint8Array>();

  constructor(private readonly firmware: Firmware) {}

  register(name: string): bigint | undefined {
    if (!this.named.has(name)) throw new Unfetched({ register: name });
    return this.named.get(name);
  }

  /** As the target has it, even where the firmware's file could say. It asks only for whole blocks. */
  targetBlock(address: bigint, length = 1): Uint8Array {
    const start = address & -BLOCK;
    const block = this.blocks.get(start);
    if (block) return block.from(Number(address - start));
    let end = start + BLOCK;
    while (end < address + BigInt(length) && !this.blocks.has(end) && this.isMemory(end))
      end += BLOCK;
    throw new Unfetched({ address: start, length: Number(end - start) });
  }

  supply(fact: Fact): void {
    if ('register' in fact) return void this.named.set(fact.register, fact.value);
    const { address, length, bytes } = fact;
    if (!this.isMemory(address)) return void this.deviceReads.set(`${address} ${length}`, bytes);
    const [first, offset] = [address & -BLOCK, Number(address % BLOCK)];
    // Nothing is known of what follows the block in which the reading failed.
    for (let at = 0; at < length && at <= bytes.length; at += BLOCK_SIZE) {
      const block = this.blocks.get(first + BigInt(at)) ?? new Block(BLOCK_SIZE);
      this.blocks.set(first + BigInt(at), block);
      block.learn(offset, Math.min(length - at, BLOCK_SIZE), bytes.subarray(at, at + BLOCK_SIZE));
    }
  }

  /** External memory counts only where the firmware has put something in it. */
  isMemory(address: bigint): boolean {
    const start = address & -BLOCK;
    const overlaps = (section: { start: bigint; end: bigint }) =>
      section.start < start + BLOCK && section.end > start;
    const isExternal = start >= 0x6000_0000n && start < 0xe000_0000n;
    return isPlainMemory(start) || (isExternal && this.firmware.sections.some(overlaps));
  }

  private read(address: bigint, length: number, fromDevices: boolean): Uint8Array {
    const wanted = Math.min(length, MAX_READ);
    if (wanted <= 0 || address < 0n || address >= 1n << 32n) return NO_BYTES;
    if (!this.isMemory(address)) return fromDevices ? this.readDevice(address, wanted) : NO_BYTES;
    const pieces: Uint8Array[] = [];
    for (let filled = 0; filled < wanted;) {
      const piece = this.readPiece(address + BigInt(filled), wanted - filled);
      if (piece.length === wanted) return piece;
      if (piece.length === 0) break;
      pieces.push(piece);
      filled += piece.length;
    }
    return new Uint8Array(Buffer.concat(pieces));
  }

  private readPiece(address: bigint, length: number): Uint8Array {
    const code = this.firmware.constantAt(address, length, true);
    if (code.length > 0 || !this.isMemory(address)) return code;
    const bytes = this.targetBlock(address, length).subarray(0, length);
    const known = bytes.length > 0 ? bytes : this.firmware.constantAt(address, length, false);
    if (known.length > 0) return known;
    const size = this.blocks.get(address & -BLOCK)!.sizeToTry(Number(address % BLOCK), length);
    if (size) throw new Unfetched({ address, length: size });
    return NO_BYTES;
  }

  private readDevice(address: bigint, length: number): Uint8Array {
    const bytes = this.deviceReads.get(`${address} ${length}`);
    if (!bytes) throw new Unfetched({ address, length });
    return bytes;
  }
}
