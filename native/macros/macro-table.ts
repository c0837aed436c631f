import { baseName } from '../../app/paths';
import { CorruptData, unlessCorrupt } from '../binary/cursor';
import { At, Form } from '../dwarf/constants';
import type { DebugInfo } from '../dwarf/debug-info';
import { remembered } from '../dwarf/remembered';
import type { Sections } from '../dwarf/sections';
import type { Unit } from '../dwarf/unit';
import { fileNumbersOf, fileOf } from '../symbols/declared-at';

export interface MacroDefinition {
  /** What follows `#define`. */
  text: string;
  file?: string;
  line?: number;
}

type Step =
  | { kind: 'define' | 'undefine'; line: number; text: string }
  | { kind: 'enter'; line: number; file: number }
  | { kind: 'leave' };

/** The `DW_MACRO_*` codes. Those up to `endFile` are also the older `DW_MACINFO_*`. */
const Code = { end: 0, startFile: 3, endFile: 4, import: 7, importSupplement: 10 } as const;

/** The form of the text of each code that defines, and of the next code, which undefines. */
const TEXT_FORMS = new Map<number, number>([
  [1, Form.string],
  [5, Form.strp],
  [8, Form.strpSup],
  [11, Form.strx],
]);

const Flag = { wideOffsets: 1, lineOffset: 2, operandTable: 4 } as const;
const MOST_STEPS = 2_000_000;
const DEEPEST_IMPORT = 16;

function readSteps(
  unit: Unit,
  sections: Sections,
  name: string,
  offset: number,
  steps: Step[],
  depth = 0,
) {
  const reader = sections.reader(name, offset);
  if (name === '.debug_macro') {
    reader.skip(2);
    const flags = reader.u8();
    reader.offsetSize = flags & Flag.wideOffsets ? 8 : 4;
    if (flags & Flag.lineOffset) reader.sectionOffset();
    if (flags & Flag.operandTable) throw new CorruptData('vendor codes are not read');
  }
  const sizes = {
    version: unit.version,
    addressSize: unit.addressSize,
    offsetSize: reader.offsetSize,
  };
  for (let code = reader.u8(); code !== Code.end && steps.length < MOST_STEPS; code = reader.u8()) {
    const form = TEXT_FORMS.get(code) ?? TEXT_FORMS.get(code - 1);
    if (form) {
      const line = reader.uleb();
      const text = (
        form === Form.strp
          ? sections.stringAt('.debug_str', reader.sectionOffset())
          : unit.seekString(reader, form, sizes)
      )?.cString();
      if (text) steps.push({ kind: TEXT_FORMS.has(code) ? 'define' : 'undefine', line, text });
    } else if (code === Code.startFile) {
      steps.push({ kind: 'enter', line: reader.uleb(), file: reader.uleb() });
    } else if (code === Code.endFile) {
      steps.push({ kind: 'leave' });
    } else if (code === Code.import || code === Code.importSupplement) {
      const from = code === Code.import ? sections : sections.supplement;
      const start = reader.sectionOffset();
      if (depth >= DEEPEST_IMPORT) throw new CorruptData('imports form a loop');
      if (from) readSteps(unit, from, name, start, steps, depth + 1);
    } else {
      throw new CorruptData(`macro code ${code} is unknown`);
    }
  }
}

function tableOf({ root }: Unit): [section: string, offset: number] | undefined {
  const offset = root.number(At.macros) ?? root.number(At.gnuMacros);
  if (offset !== undefined) return ['.debug_macro', offset];
  const earlier = root.number(At.macroInfo);
  return earlier === undefined ? undefined : ['.debug_macinfo', earlier];
}

/** A corrupt table keeps the steps before the damage. */
const stepsOf = remembered((unit: Unit): Step[] => {
  const steps: Step[] = [];
  const table = tableOf(unit);
  if (table) unlessCorrupt(() => readSteps(unit, unit.sections, ...table, steps));
  return steps;
});

const unitsWithMacros = remembered((debugInfo: DebugInfo) =>
  [...debugInfo.sections.units()].filter(tableOf),
);

/** Replays what the preprocessor did, up to a line of the first inclusion of a file. */
function replay(
  unit: Unit,
  files: number[],
  line: number,
): Map<string, MacroDefinition> | undefined {
  const defined = new Map<string, MacroDefinition>();
  const open: { isWanted: boolean; path?: string }[] = [];
  // clang lists the macros of its command line, which have no line, last.
  const isGiven = (step: Step) => step.kind === 'define' && step.line === 0;
  for (const step of [...stepsOf(unit).filter(isGiven), ...stepsOf(unit)]) {
    const current = open.at(-1);
    if (
      current?.isWanted &&
      (step.kind === 'leave' || step.line > line - Number(step.kind !== 'define'))
    )
      return defined;
    if (step.kind === 'leave') open.pop();
    else if (step.kind === 'enter')
      open.push({ isWanted: files.includes(step.file), path: fileOf(unit, step.file) });
    else {
      const name = /^[^ (]*/.exec(step.text)![0];
      const place = step.line ? { file: current?.path, line: step.line } : {};
      if (step.kind === 'define') defined.set(name, { text: step.text, ...place });
      else defined.delete(name);
    }
  }
  return undefined;
}

/**
 * The macros in force at a line. A header is read as the first unit that includes it had it.
 * @param isFile Tells the file's path, as the compiler recorded it, from others of its name.
 */
export function macrosAt(
  debugInfo: DebugInfo,
  name: string,
  isFile: (path: string) => boolean,
  line: number,
) {
  const isOwn = ({ root }: Unit) => baseName(root.string(At.name) ?? '') === name;
  const units = unitsWithMacros(debugInfo);
  for (const unit of [...units.filter(isOwn), ...units.filter((other) => !isOwn(other))]) {
    const files = fileNumbersOf(unit).filter((number) => isFile(fileOf(unit, number) ?? ''));
    const macros = files.length > 0 ? replay(unit, files, line) : undefined;
    if (macros) return macros;
  }
  return undefined;
}
