import type { Engine } from '../../app/engine';
import { UserError } from '../../app/errors';
import type { Bounds, MpxState, PointerBounds } from '../../app/model/bounds';
import { withOffset } from '../../app/model/labels';
import { hexAddress } from '../../app/model/machine';
import type { AddressFacts } from '../../app/model/symbols';
import { readWords } from '../../native/binary/words';
import { bytesOfInteger } from '../../native/dwarf/reader';
import {
  BOUND_REGISTERS,
  decodeMpx,
  encodeBoundRegister,
  invertUpper,
} from '../../native/mpx/registers';
import { type Pointer, walkTables } from '../../native/mpx/tables';
import { type MemoryAccess, numberOf, readChunks } from '../memory/access';

interface Ends {
  lower: string;
  upper: string;
}

const INIT = Object.fromEntries(BOUND_REGISTERS.map((name) => [name, 0n]));

/** MPX state, from any engine's registers and memory. It uses none of gdb's own MPX commands. */
export class MpxTarget {
  constructor(
    private readonly engine: Engine,
    private readonly access: MemoryAccess,
    private readonly factsAt: (address: string) => Promise<AddressFacts>,
  ) {}

  async describe(): Promise<MpxState | null> {
    const state = await this.state();
    if (!state) return null;
    return { ...state, registers: await Promise.all(state.registers.map(this.named)) };
  }

  async pointerBounds(expression: string): Promise<PointerBounds> {
    const state = await this.presentState();
    const pointer = await this.pointer(expression, state);
    const found = await walkTables(state, pointer, (at, count) => this.words(state, at, count));
    if (found.stored) found.stored.bounds = await this.named(found.stored.bounds);
    return found;
  }

  async setRegister(register: number, ends: Ends): Promise<void> {
    const { addressSize } = await this.presentState();
    const [lower, upper] = await this.ends(ends, addressSize);
    await this.write({
      [BOUND_REGISTERS[register]!]: encodeBoundRegister(lower, upper, addressSize),
    });
  }

  async reset(): Promise<void> {
    await this.presentState();
    await this.write(INIT);
  }

  /** The address of a pointer's table entry, and the bytes that give it these fields. */
  async entry(expression: string, fields: Ends & { pointer: string; metadata: string }) {
    const { addressSize } = await this.presentState();
    const { tableEntry } = await this.pointerBounds(expression);
    if (!tableEntry)
      throw new UserError(`No bound table covers ${expression}, so it has no entry to change.`);
    const [lower, upper] = await this.ends(fields, addressSize);
    const pointer = await this.word(fields.pointer, addressSize);
    const metadata = await this.word(fields.metadata, addressSize);
    const words = [lower, invertUpper(upper, addressSize), pointer, metadata];
    const bytes = Buffer.concat(words.map((word) => bytesOfInteger(word, addressSize, true)));
    return { address: tableEntry.address, bytes };
  }

  /** Runs work that makes a call. gdb puts every register back when the call returns. */
  async calling<Result>(call: string, bounds: 'reset' | 'keep', work: () => Promise<Result>) {
    const raw = await this.rawRegisters();
    if (!BOUND_REGISTERS.every((name) => raw.has(name))) return work();
    const kept = Object.fromEntries(BOUND_REGISTERS.map((name) => [name, raw.get(name)!]));
    return this.writer.enterWith(this.access.frame, call, bounds === 'keep' ? kept : INIT, work);
  }

  /** No function saves the bound registers, so only the innermost frame has them. */
  private get innermost() {
    return { ...this.access.frame, level: 0 };
  }

  private get writer() {
    const { registerWriter } = this.engine;
    if (!registerWriter) throw new UserError('These registers are read-only.');
    return registerWriter;
  }

  private async write(values: Record<string, bigint>): Promise<void> {
    for (const [name, bits] of Object.entries(values))
      await this.writer.write(this.innermost, name, bits);
  }

  private async rawRegisters(): Promise<Map<string, bigint>> {
    const all = (await this.engine.registers?.list(this.innermost)) ?? [];
    return new Map(all.flatMap(({ name, value }) => (value ? [[name, BigInt(value)]] : [])));
  }

  private async state(): Promise<MpxState | undefined> {
    const raw = await this.rawRegisters();
    return decodeMpx((name) => raw.get(name), (await this.access.inspector.format()).addressSize);
  }

  private async presentState(): Promise<MpxState> {
    const state = await this.state();
    if (!state) throw new UserError('This target has no MPX.');
    return state;
  }

  private async words({ addressSize }: MpxState, address: bigint, count: number) {
    const [chunk] = await readChunks(this.access, address, count * addressSize);
    if (chunk?.bytes.length !== count * addressSize) return undefined;
    return readWords({ read: () => chunk.bytes }, { addressSize, littleEndian: true }, 0n, count);
  }

  /** Takes a pointer variable or, as gdb's commands did, the address of one. */
  private async pointer(expression: string, state: MpxState): Promise<Pointer> {
    const { inspector, frame } = this.access;
    const { kind, type, address } = await inspector.measure(frame, expression);
    const isAddress = /^\s*(&|0x[\da-f]+\s*$)/i.test(expression);
    if (!isAddress && kind !== 'pointer')
      throw new UserError(`${expression} is of type ${type}. Give a variable that is a pointer.`);
    if (!isAddress && !address) {
      throw new UserError(
        `${expression} is not kept in memory, and the tables go by where a pointer is kept. Its bounds may be in a bound register.`,
      );
    }
    const location = isAddress ? await numberOf(this.access, expression) : BigInt(address!);
    const [value] = (await this.words(state, location, 1)) ?? [];
    if (value === undefined)
      throw new UserError(`The pointer at ${hexAddress(location)} cannot be read.`);
    const target = await inspector
      .measure(frame, `${isAddress ? '**' : '*'}(${expression})`)
      .catch(() => undefined);
    return { location, value, targetSize: target?.size || 1 };
  }

  private async word(text: string, addressSize: number): Promise<bigint> {
    const number = await numberOf(this.access, text);
    const word = BigInt.asUintN(addressSize * 8, number);
    if (number > word) throw new UserError(`${text} does not fit in ${addressSize * 8} bits.`);
    return word;
  }

  private async ends(ends: Ends, addressSize: number): Promise<[bigint, bigint]> {
    return [await this.word(ends.lower, addressSize), await this.word(ends.upper, addressSize)];
  }

  private readonly named = async (bounds: Bounds): Promise<Bounds> => {
    if (bounds.unbounded) return bounds;
    const { symbol, offset = 0 } = await this.factsAt(bounds.lower);
    if (!symbol) return bounds;
    const last = await this.factsAt(bounds.upper);
    const next = await this.factsAt(hexAddress(BigInt.asUintN(64, BigInt(bounds.upper) + 1n)));
    let covers = `${symbol}, bytes ${offset} to ${last.offset}`;
    if (last.symbol !== symbol) covers = `${withOffset(symbol, offset)} and beyond`;
    else if (offset === 0 && next.symbol !== symbol) covers = symbol;
    return { ...bounds, covers };
  };
}
