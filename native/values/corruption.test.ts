import fc from 'fast-check';
import { expect, it } from 'vitest';
import { UserError } from '../../app/errors';
import { buildValues, Crash } from '../../e2e/support/gdb-values';
import { bytesSource } from '../binary/source';
import { DebugInfo } from '../dwarf/debug-info';
import { ElfFile } from '../elf/elf-file';
import { FrameScope } from './frame-scope';
import type { Program, ProgramFrame, ProgramModule } from './program';
import type { Value } from './value';

const RUNS = Number(process.env.FAULTLINE_MUTATIONS ?? 50);

/** The same frame, in a program whose only module has other debug information. */
function withDebugInfo(frame: ProgramFrame, debugInfo: DebugInfo): ProgramFrame {
  const real = frame.program;
  const [main] = real.modules;
  const module: ProgramModule = { debugInfo, loadBias: main?.loadBias ?? 0n };
  const program: Program = {
    architecture: real.architecture,
    modules: [module],
    moduleAt: (address) => (real.moduleAt(address) === main ? module : undefined),
    symbolAt: (address) => real.symbolAt(address),
    addressCalled: (name) => real.addressOfSymbol(name),
    addressOfSymbol: (name) => real.addressOfSymbol(name),
  };
  const moved = (each: ProgramFrame): ProgramFrame => ({
    ...each,
    program,
    caller: () => {
      const caller = each.caller();
      return caller && moved(caller);
    },
  });
  return moved(frame);
}

function explore(value: Value, depth = 0): void {
  expect(value.summary().length).toBeLessThan(310);
  expect(value.typeName).toBeTypeOf('string');
  if (depth > 1) return;
  for (const child of value.children(value.childCount() - 2, 2)) explore(child.value, depth + 1);
}

/** Returns how many variables were left to read. */
function readAll(frame: ProgramFrame, debugInfo: DebugInfo, expressions: string[]): number {
  const address = frame.lookupAddress - (frame.program.modules[0]?.loadBias ?? 0n);
  const scopes = debugInfo.sourceFramesAt(address).map((_, depth) => new FrameScope(frame, depth));
  for (const expression of expressions) {
    try {
      if (scopes[0]) explore(scopes[0].evaluate(expression));
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
    }
  }
  const variables = scopes.flatMap((scope) => scope.variables());
  variables.forEach(({ value }) => explore(value));
  return variables.length;
}

it.each([
  ['kinds.c', 'gcc -O2', ['counter', '*opaque', '(node_t *)0 + 1', 'sizeof(struct bits)']],
  ['kinds.c', 'clang -O2', ['names[1]', 'list->next->value', 'GREEN']],
  ['optimised.c', 'gcc -O2 -gdwarf-4', ['sink + n', '*pair']],
  ['classes.cpp', 'g++ -O2 -gdwarf-4 -fdebug-types-section', ['count', 'diamond.root']],
])('damaged DWARF of %s from %s causes no crash or hang', (source, command, expressions) => {
  const crash = new Crash(buildValues(source, command));
  const elf = ElfFile.open(crash.program);
  const names = elf.sections.map(({ name }) => name).filter((name) => name.startsWith('.debug_'));
  const frames = crash.functions.map((_, index) => crash.dump.frame(0, index));

  const damage = fc.record({
    name: fc.oneof(fc.constant('.debug_info'), fc.constantFrom(...names)),
    edits: fc.array(
      fc.tuple(fc.noBias(fc.nat()), fc.oneof(fc.nat(255), fc.constantFrom(0, 0x80, 0xff))),
      { maxLength: 40, size: 'max' },
    ),
    cut: fc.option(fc.noBias(fc.nat()), { freq: 2 }),
  });
  let variablesRead = 0;
  fc.assert(
    fc.property(damage, ({ name, edits, cut }) => {
      const bytes = Uint8Array.from(elf.sectionBytes(name) ?? []);
      for (const [position, byte] of edits) bytes[position % bytes.length] = byte;
      const damaged = cut === null ? bytes : bytes.subarray(0, cut % bytes.length);
      const debugInfo = new DebugInfo({
        littleEndian: true,
        section: (wanted) => (wanted === name ? bytesSource(damaged) : elf.sectionSource(wanted)),
      });
      for (const frame of frames) {
        variablesRead += readAll(withDebugInfo(frame, debugInfo), debugInfo, expressions);
      }
    }),
    { numRuns: RUNS },
  );
  expect(variablesRead).toBeGreaterThan(RUNS);
});
