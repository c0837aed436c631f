import { unlessCorrupt } from '../binary/cursor';
import { callSiteIn } from './call-sites';
import { At, Tag } from './constants';
import type { Die } from './die';
import type { DwarfFile } from './dwarf-file';
import { pathOfFile, readLineHeader } from './line-header';
import { functionNameOf } from './names';
import { type FileAddress, toFileAddress } from './reader';
import { Sections } from './sections';
import type { Unit } from './unit';
import { UnitCode } from './unit-code';
import { UnitRanges } from './unit-ranges';

/** One level of the source's call stack. Inlining puts several at one address. */
export interface SourceFrame {
  readonly function?: string;
  /** A full path, as far as the compiler recorded one. */
  readonly file?: string;
  readonly line?: number;
  readonly inlined: boolean;
}

export const isFunctionScope = ({ tag }: Die) =>
  tag === Tag.subprogram || tag === Tag.inlinedSubroutine;

/** One module's DWARF. All is parsed on need, and what is corrupt reads as absent. */
export class DebugInfo {
  readonly sections: Sections;
  private unitRanges: UnitRanges | undefined;
  private readonly unitCode = new Map<Unit, UnitCode>();
  private readonly callSites = new Map<FileAddress, Die | undefined>();
  private readonly sourceFrames = new Map<bigint, readonly SourceFrame[]>();

  /** @param openSupplement Gives the file that dwz shares between programs, if that is needed. */
  constructor(file: DwarfFile, openSupplement?: () => DwarfFile | undefined) {
    this.sections = new Sections(file, openSupplement);
  }

  /** The inlined calls at an address in the file, innermost first, then the function they are in. */
  sourceFramesAt(address: bigint): readonly SourceFrame[] {
    let frames = this.sourceFrames.get(address);
    if (!frames) {
      frames = this.readSourceFrames(toFileAddress(address));
      this.sourceFrames.set(address, frames);
    }
    return frames;
  }

  /** The blocks and inlined calls around the address, innermost first, and last the function. */
  scopesAt(address: FileAddress): Die[] {
    return this.codeAt(address)?.scopesAt(address) ?? [];
  }

  functionAt(address: FileAddress): Die | undefined {
    return this.codeAt(address)?.functionAt(address);
  }

  callSiteAt(returnAddress: FileAddress): Die | undefined {
    if (!this.callSites.has(returnAddress)) {
      this.callSites.set(
        returnAddress,
        callSiteIn(this.scopesAt(returnAddress - 1), returnAddress),
      );
    }
    return this.callSites.get(returnAddress);
  }

  /** Every file that a line table names, headers included. */
  sourceFiles(): Set<string> {
    const paths = new Set<string>();
    for (const unit of this.sections.units()) {
      unlessCorrupt(() => {
        const offset = unit.root.number(At.stmtList);
        if (offset === undefined) return;
        const reader = this.sections.contribution('.debug_line', offset).read();
        const header = readLineHeader(reader, unit);
        for (const file of header.files.keys()) {
          const path = pathOfFile(header, unit, file);
          if (path && !path.endsWith('>')) paths.add(path);
        }
      });
    }
    return paths;
  }

  private codeAt(address: FileAddress): UnitCode | undefined {
    this.unitRanges ??= new UnitRanges(this.sections);
    const candidates = this.unitRanges.unitsAt(address).map((unit) => this.codeOf(unit));
    return candidates.find((code) => code.functionAt(address)) ?? candidates[0];
  }

  private codeOf(unit: Unit): UnitCode {
    let code = this.unitCode.get(unit);
    if (!code) this.unitCode.set(unit, (code = new UnitCode(unit)));
    return code;
  }

  private readSourceFrames(address: FileAddress): SourceFrame[] {
    const code = this.codeAt(address);
    if (!code) return [];
    const position = code.positionAt(address);
    const functions = code.scopesAt(address).filter(isFunctionScope);
    if (functions.length === 0) return position ? [{ ...position, inlined: false }] : [];

    return functions.map((die, index) => {
      const callee = functions[index - 1];
      return {
        function: functionNameOf(die),
        ...(callee ? code.positionOfCall(callee) : position),
        inlined: index < functions.length - 1,
      };
    });
  }
}
