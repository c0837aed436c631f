// A trace file does not say which program it is of, nor where that was loaded. It does have each
// tracepoint's run-time address and source string, and only the right bias makes the two agree.
import { basename } from 'node:path';
import { UserError } from '../../app/errors';
import { collectsOf, parseActions } from '../../app/trace-actions';
import { hex } from '../binary/hex';
import { NO_BYTES } from '../binary/source';
import { demangledName } from '../demangle/demangle';
import { isFunctionScope } from '../dwarf/debug-info';
import { lineRowsOf } from '../dwarf/line-table';
import { functionNameOf } from '../dwarf/names';
import { toFileAddress } from '../dwarf/reader';
import { remembered } from '../dwarf/remembered';
import { SegmentFlag } from '../elf/headers';
import { loadSegments } from '../elf/image';
import type { LoadedProgram } from '../modules/loaded-program';
import type { Module } from '../modules/module';
import { FrameNames } from '../values/frame-names';
import type { TracedLocation } from './description';

const PAGE = 4096n;
/** Where Linux puts a position-independent program when gdb has turned randomisation off. */
const USUAL_BIASES = [0x555555554000n, 0xaaaaaaaa0000n, 0x56555000n, 0x400000n];
/** The search tries every page of code for each of this many tracepoints. */
const MOST_ANCHORS = 4;

const NO_MACHINE = { memory: { read: () => NO_BYTES }, registers: { get: () => undefined } };
const rowsOf = remembered(lineRowsOf);

export interface Placement {
  bias: bigint;
  /** More than one bias fits equally well. */
  isGuess: boolean;
}

function lineIn(spec: string): { file: string; line: number } | undefined {
  const [, file, line] =
    /-source (.+) -line (\d+)/s.exec(spec) ??
    /^(?:-qualified )?([^*].*):(\d+)(?: |$)/s.exec(spec) ??
    [];
  return file ? { file: basename(file.replace(/["']/g, '')), line: Number(line) } : undefined;
}

/** Optimised code has several lines at one address. This is the one that was asked for, if it is among them. */
export function askedLineOf(program: LoadedProgram, { at, address }: TracedLocation) {
  const asked = lineIn(at);
  const module = program.moduleAt(address);
  const linked = toFileAddress(address - (module?.loadBias ?? 0n));
  const unit = asked && module?.debugInfo?.scopesAt(linked)[0]?.unit;
  return (unit ? rowsOf(unit) : []).find(
    (row) =>
      row.address === linked && row.line === asked?.line && basename(row.file ?? '') === asked.file,
  );
}

/** Tests tracepoints against a program at its link-time addresses. */
class Matcher {
  private readonly module: Module;

  constructor(private readonly program: LoadedProgram) {
    this.module = program.modules[0]!;
  }

  /** The biases that put a location somewhere in the code. */
  *candidates({ address }: TracedLocation): Generator<bigint> {
    for (const segment of loadSegments(this.module.elf!)) {
      if (!(segment.flags & SegmentFlag.execute)) continue;
      const end =
        segment.address + BigInt(Math.min(segment.fileSize, this.module.elf!.source.size));
      for (let page = segment.address & -PAGE; page < end; page += PAGE)
        yield (address & -PAGE) - page;
    }
  }

  fits(location: TracedLocation, bias: bigint): boolean {
    const address = location.address - bias;
    const isCode = (this.module.segmentAt(address)?.flags ?? 0) & SegmentFlag.execute;
    return isCode !== 0 && this.isAt(location.at, address) && this.hasNames(location, address);
  }

  private isAt(spec: string, address: bigint): boolean {
    const { module } = this;
    const linked = toFileAddress(address);
    const scopes = module.debugInfo?.scopesAt(linked) ?? [];
    const unit = scopes[0]?.unit;
    const symbol = module.symbolAt(address);
    const rows = unit ? rowsOf(unit) : [];
    const asked = lineIn(spec);
    if (asked) {
      // gdb takes the next line that has code, and steps over a function's prologue.
      const later = rows.filter(
        ({ file, line }) => line >= asked.line && basename(file ?? '') === asked.file,
      );
      const line = later.reduce((least, row) => Math.min(least, row.line), Infinity);
      const places = [linked, symbol && toFileAddress(symbol.address)];
      return later.some((row) => row.line === line && places.includes(row.address));
    }
    if (/^\*|^[-+]?\d*$/.test(spec)) return true;
    const words = spec.toLowerCase().split(/\W+/);
    const names = [
      ...scopes.filter(isFunctionScope).map(functionNameOf),
      symbol && demangledName(symbol.name),
    ];
    const isNamed = (name = '') => {
      const last = /(\w+)\W*$/.exec(name.replace(/<.*>|(?<=\w)\(.*/gs, ''))?.[1];
      return last !== undefined && words.includes(last.toLowerCase());
    };
    const startsLine = !unit || rows.some((row) => row.address === linked);
    return names.some(isNamed) && (startsLine || address - (symbol?.address ?? 0n) <= 16n);
  }

  /** A global may be a library's, so one name that is found will do. */
  private hasNames({ commands, at }: TracedLocation, lookupAddress: bigint): boolean {
    const wanted = collectsOf(parseActions(commands))
      .flatMap(({ items }) => items)
      .filter((item) => /^[A-Za-z_]\w*$/.test(item));
    if (wanted.length === 0 || lineIn(at)) return true;
    const { program } = this;
    const frame = { program, machine: NO_MACHINE, lookupAddress, cfa: undefined };
    const names = new FrameNames({ ...frame, caller: () => undefined }, 0);
    return wanted.some((name) => names.value(name) ?? program.addressOfSymbol(name));
  }
}

/** `linked` is the program alone, with no bias. Throws a UserError if it is the wrong one. */
export function placeProgram(linked: LoadedProgram, locations: TracedLocation[]): Placement {
  const file = linked.modules[0]!.elf!;
  const matcher = new Matcher(linked);
  const score = (bias: bigint) => locations.filter((at) => matcher.fits(at, bias)).length;
  const usual = file.type === 'shared' ? USUAL_BIASES : [0n];
  const certain = usual.find((bias) => score(bias) === locations.length);
  if (certain !== undefined) return { bias: certain, isGuess: false };

  const anchors = locations.filter((at, index) => at.number !== locations[index - 1]?.number);
  const searched = (file.type === 'shared' ? anchors.slice(0, MOST_ANCHORS) : []).flatMap(
    (anchor) =>
      [...matcher.candidates(anchor)].filter((bias) => bias >= 0n && matcher.fits(anchor, bias)),
  );
  const [best, second] = [...new Set([...usual, ...searched])]
    .map((bias) => ({ bias, fitting: score(bias) }))
    .sort((a, b) => b.fitting - a.fitting);
  // A tracepoint that does not fit may be in a library, but then it lies outside the program.
  const misfit = locations.find(
    (at) =>
      !best?.fitting || (linked.moduleAt(at.address - best.bias) && !matcher.fits(at, best.bias)),
  );
  if (best && !misfit) return { bias: best.bias, isGuess: second?.fitting === best.fitting };

  const { number, at, address } = misfit ?? locations[0]!;
  throw new UserError(
    `${file.path} is the wrong program for this trace: tracepoint ${number} was at ${at || 'an address'} (${hex(address)}), ` +
      'which matches none of its code. Use the build that was traced, with its debug information.',
  );
}
