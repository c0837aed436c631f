import type { BreakpointControl, MemoryReader } from '../../app/engine';
import type { Place } from '../../app/model/breakpoints';
import type { Disassembler, Instruction, LoadedModule, Syntax } from '../../app/model/code';
import { hexAddress, least } from '../../app/model/machine';
import { baseName } from '../../app/paths';
import { demangledName } from '../../native/demangle/demangle';
import { placeInText } from './breakpoints/text-offsets';
import { Holes } from './disassembly-holes';
import { parseInstructions } from './disassembly-records';
import { GdbError, type MiConnection } from './mi/connection';
import { textOf } from './mi/fields';
import { cli, flag, mi } from './mi/quoting';

const TYPICAL_SIZE = 4;
const LONGEST_REQUEST = 2048;
/** Decoding that starts inside an instruction has all but always found its feet after this. */
const LEAD_IN = 48n;
/** Even ones first, since on ARM an odd address only means Thumb. */
const TRIAL_SHIFTS = [0n, 2n, 4n, 6n, 1n, 3n, 5n, 7n];

const startOf = ({ address }: Instruction) => BigInt(address);
const endOf = (instruction: Instruction) => startOf(instruction) + BigInt(instruction.size);
const spanFor = (count: number) => BigInt(Math.min(LONGEST_REQUEST, count * TYPICAL_SIZE));

function hole(start: bigint, end: bigint): Instruction {
  const size = Number(end - start);
  return { address: hexAddress(start), size, bytes: '', text: '', unreadable: true };
}

/** The first bytes of what was taken for an instruction, but overlaps one that is known. */
function asData(instruction: Instruction, size: number): Instruction {
  const bytes = instruction.bytes.replaceAll(' ', '').match(/../g)?.slice(0, size) ?? [];
  return { ...instruction, size, bytes: bytes.join(' '), text: '(data)', target: undefined };
}

/**
 * Cuts a listing at a function that must be decoded afresh: padding has put the decoder out of
 * step, or the function may have lines, of which gdb gives none if the first address has none.
 */
function upToFreshStart(decoded: Instruction[]): Instruction[] {
  for (const [at, { function: name, offset = 0 }] of decoded.entries()) {
    const previous = decoded[at - 1];
    if (!previous || !name || name === previous.function) continue;
    if (offset > 0 && offset < previous.size)
      return [...decoded.slice(0, at - 1), asData(previous, previous.size - offset)];
    if (!decoded[0]!.file && !name.endsWith('@plt')) return decoded.slice(0, at);
  }
  return decoded;
}

/** Disassembles by address alone, so it does not matter whether gdb can parse a function's name. */
export class GdbDisassembler implements Disassembler {
  private readonly holes: Holes;
  private appliedSyntax?: Syntax;

  constructor(
    private readonly gdb: MiConnection,
    memory: Pick<MemoryReader, 'read'>,
    private readonly breakpoints: Pick<BreakpointControl, 'locate'>,
  ) {
    this.holes = new Holes(memory);
  }

  async read(address: string, skip: number, count: number): Promise<Instruction[]> {
    const last = await this.lastAddress();
    const start = least(BigInt(address), last);
    const before = skip < 0 ? await this.backwards(start, -skip) : [];
    const after = skip + count > 0 ? await this.forwards(start, last, skip + count) : [];
    if (skip >= 0) return after.slice(skip);
    return [...before.slice(0, Math.max(0, before.length + skip + count)), ...after];
  }

  async syntax(wanted?: Syntax): Promise<Syntax | undefined> {
    const { gdb } = this;
    const { output } = await gdb.request(cli('show architecture'));
    if (!output.includes('i386')) return undefined;
    // Only once for each choice, so that the console can overrule it.
    if (wanted && wanted !== this.appliedSyntax)
      await gdb.send(mi`-gdb-set disassembly-flavor ${flag((this.appliedSyntax = wanted))}`);
    const shown = textOf(await gdb.send(mi`-gdb-show disassembly-flavor`), 'value');
    return shown === 'intel' ? 'intel' : 'att';
  }

  async placeAt(address: string, module?: LoadedModule): Promise<Place | undefined> {
    const named = await this.placeByName(address);
    if (named || !module || !(module.willMove || BigInt(module.loadBias))) return named;
    return placeInText(this.gdb, address, module.isProgram ? undefined : baseName(module.path));
  }

  private async placeByName(address: string): Promise<Place | undefined> {
    const settings = ['language c', 'print asm-demangle off', 'print demangle off'];
    const reply = await this.gdb.attempt(cli(`output/a ${hexAddress(BigInt(address))}`, settings));
    const [, symbol, offset = ''] = /<(.+?)(\+\d+)?>$/.exec(reply?.output ?? '') ?? [];
    if (!symbol) return undefined;
    for (const name of new Set([demangledName(symbol).replace(/(?<=\w)\(.*/, ''), symbol])) {
      const place = { spec: `*${/^[\w:]+$/.test(name) ? name : `'${name}'`}${offset}` };
      // An overload, or another file's static function, may answer to the same name.
      const [found] = await this.breakpoints.locate(place).catch(() => []);
      if (found?.address && BigInt(found.address) === BigInt(address)) return place;
    }
    return undefined;
  }

  /** gdb would wrap an address past this around to 0. */
  private async lastAddress(): Promise<bigint> {
    const { output } = await this.gdb.request(cli('output/d sizeof(void *)', ['language c']));
    return (1n << BigInt(8 * Math.max(4, Number(output) || 8))) - 1n;
  }

  /** Up to `count` instructions that start before `end`. */
  private async forwards(start: bigint, end: bigint, count = Infinity): Promise<Instruction[]> {
    const found: Instruction[] = [];
    for (let next = start; next < end && found.length < count;) {
      const decoded = await this.decode(next, least(end, next + spanFor(count - found.length)));
      if (decoded.length > 0) found.push(...decoded);
      else found.push(hole(next, least(await this.holes.endOf(next), end)));
      next = endOf(found.at(-1)!);
    }
    return found.slice(0, count);
  }

  private async backwards(address: bigint, count: number): Promise<Instruction[]> {
    let found: Instruction[] = [];
    for (let end = address; end > 0n && found.length < count; end = startOf(found[0]!))
      found = [...(await this.endingAt(end, count - found.length)), ...found];
    return found.slice(-count);
  }

  /** One or more instructions, of which the last ends at `end`. */
  private async endingAt(end: bigint, wanted: number): Promise<Instruction[]> {
    const reach = least(end, spanFor(wanted) + LEAD_IN);
    if (!(await this.holes.isReadable(end - 1n))) return [hole(await this.holes.startOf(end), end)];
    const runStart = await this.holes.readableFrom(end - reach, end);

    const isBoundary = runStart === 0n || runStart > end - reach;
    const [probe] = await this.decode(runStart, runStart + 1n);
    const offset = BigInt(probe?.offset ?? LONGEST_REQUEST);
    const known = isBoundary ? [runStart] : offset < LONGEST_REQUEST ? [runStart - offset] : [];
    const guesses = TRIAL_SHIFTS.map((shift) => runStart + shift).filter((start) => start < end);
    let best: Instruction[] = [];
    for (const start of [...known, ...guesses]) {
      const decoded = await this.forwards(start, end);
      const sure = known.includes(start) ? start : runStart + LEAD_IN;
      const settled = decoded.filter((each) => startOf(each) >= sure || each === decoded.at(-1));
      if (endOf(settled.at(-1)!) === end) return settled;
      if (best.length === 0) best = settled;
    }
    // `end` is inside an instruction, or follows data.
    const cut = best.pop()!;
    return [...best, asData(cut, Number(end - startOf(cut)))];
  }

  /** Stops early at memory that cannot be read, and where gdb is better asked afresh. */
  private async decode(start: bigint, end: bigint): Promise<Instruction[]> {
    const command = mi`-data-disassemble -s ${hexAddress(start)} -e ${hexAddress(end)} -- 5`;
    let decoded: Instruction[];
    try {
      decoded = parseInstructions(await this.gdb.send(command, 'Disassembling'));
    } catch (error) {
      const fault = error instanceof GdbError && /memory at address (0x\w+)/.exec(error.message);
      if (!fault) throw error;
      // If the fault is past `end`, the last instruction runs into it.
      const shorter = least(BigInt(fault[1]!), end - 1n);
      return shorter > start ? this.decode(start, shorter) : [];
    }
    return upToFreshStart(decoded);
  }
}
