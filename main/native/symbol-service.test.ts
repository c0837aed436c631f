import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { type SymbolKind, type SymbolQuery, nextAvailable } from '../../app/model/symbols';
import { compile, fixture, lineOf, scratchFolder } from '../../e2e/support/compile';
import { manySymbols } from '../../e2e/support/many-symbols';
import { ElfFile } from '../../native/elf/elf-file';
import { DebugInfo } from '../../native/dwarf/debug-info';
import { describeLocation } from '../../native/symbols/location-text';
import { matcherFor } from '../../native/symbols/pattern';
import { SymbolService } from './symbol-service';

const CATALOGUE = 'code/catalogue.cpp';
const LIFETIMES = 'code/lifetimes.c';
const BIAS = 0x7000_0000n;

function open(file: string) {
  const service = new SymbolService();
  const loadBias = `0x${BIAS.toString(16)}`;
  const module = {
    path: file,
    file,
    isProgram: true,
    start: loadBias,
    end: '0x80000000',
    loadBias,
  };
  const context = { modules: [{ ...module, symbols: 'debug' as const }], mappings: [] };
  const page = (
    kind: SymbolKind,
    pattern: string,
    order: SymbolQuery['order'] = 'match',
    from = 0,
  ) => service.search(context, { kind, pattern, order, everywhere: false }, from, 100);
  const find = (kind: SymbolKind, pattern: string) => page(kind, pattern).entries[0]!;
  const layout = (name: string, path: number[] = []) =>
    service.layout(context, file, find('type', name).id, path);
  /** Each row as "offset size name", in bytes. */
  const sketch = (name: string, path?: number[]) =>
    layout(name, path).rows.map(
      (row) => `${(row.bitOffset ?? NaN) / 8} ${row.bitSize / 8} ${row.name || row.kind}`,
    );
  return { service, context, page, find, layout, sketch };
}

const gdb = (program: string, ...commands: string[]) =>
  execFileSync('gdb', [
    '-nx',
    '-batch',
    ...commands.flatMap((command) => ['-ex', command]),
    program,
  ]).toString();

describe('search', () => {
  test('lists the functions that nm does, in pages', () => {
    const program = compile(CATALOGUE);
    const { page } = open(program);
    const listed = execFileSync('nm', ['-C', program]).toString();
    const expected = new Set(
      Array.from(
        listed.matchAll(/^0+(\w+) [TtW] (?!data_start)(.*)/gm),
        ([, at, name]) => `${at} ${name}`,
      ),
    );
    const { total } = page('function', '');
    const pages = Array.from({ length: Math.ceil(total / 100) }, (_, at) =>
      page('function', '', 'match', 100 * at),
    );
    expect(pages.length).toBeGreaterThan(1);
    const found = pages
      .flatMap(({ entries }) => entries)
      .map(({ address, name }) => `${(BigInt(address!) - BIAS).toString(16)} ${name}`);
    expect(found.sort()).toEqual([...expected].sort());
  });

  test('finds statics, types and files, the closest first', () => {
    const { find, page } = open(compile(CATALOGUE));
    const file = fixture(CATALOGUE);
    expect(find('function', 'total')).toMatchObject({ file, line: lineOf(file, 'int total(') });
    expect(find('variable', 'instance')).toMatchObject({
      name: 'Registry::get()::instance',
      type: 'Registry',
      note: 'function static',
      size: 4,
    });
    expect(find('variable', 'made')).toMatchObject({ name: 'Derived::made', type: 'int' });
    expect(find('variable', 'perThread')).toMatchObject({
      note: 'thread-local',
      type: 'int',
      address: undefined,
    });
    expect(find('file', '*.cpp').file).toBe(file);
    expect(find('file', '').file).toBe(file);
    expect(page('type', '', 'size').entries[0]).toMatchObject({ name: 'Huge', size: 100_000 });
    expect(
      page('type', '^(Loose|Either|Huge)$', 'padding').entries.map(({ name, padding }) => [
        name,
        padding,
      ]),
    ).toEqual([
      ['Loose', 19],
      ['Either', 3],
      ['Huge', 0],
    ]);
  });

  test.each(['gcc', 'clang'])("names a C function's static after it, with %s", (compiler) => {
    const { find } = open(compile(LIFETIMES, { compiler, flags: ['-w'] }));
    expect(find('variable', 'calls')).toMatchObject({
      name: 'fetch::calls',
      note: 'function static',
    });
  });

  test('gives the likely matches of a large program first, and the rest when asked again', () => {
    const { page } = open(manySymbols(20_000));
    expect(page('function', 'handle19999(')).toMatchObject({ total: 1, isPartial: true });
    // No linkage name has this word, so it is only found by demangling them all.
    const answers = Array.from({ length: 3 }, () => page('function', 'allocator'));
    expect(answers.map(({ total, isPartial }) => [total, isPartial])).toEqual([
      [8001, true],
      [16_001, true],
      [20_000, false],
    ]);
  });

  test('takes plain text, regular expressions and wildcards', () => {
    const matches = (pattern: string, name: string) => matcherFor(pattern)(name) !== undefined;
    expect(matches('operator[]', 'Table::operator[](int)')).toBe(true);
    expect(matches('f(int)', 'f(int)')).toBe(true);
    expect(matches('^py.*_new$', 'PyList_New')).toBe(true);
    expect(matches('*List*', 'PyList_New')).toBe(true);
    expect(matches('LIST', 'PyList_New')).toBe(false);
    fc.assert(fc.property(fc.string({ minLength: 1 }), (text) => matches(text, `a${text}z`)));
  });

  test('goes from an address to its symbol and back', () => {
    const { service, context, find } = open(compile(CATALOGUE));
    const { address, size, line } = find('function', 'overloaded(double)');
    expect(service.addressOf(context, 'overloaded(double)')).toBe(address);
    expect(service.addressOf(context, '_Z10overloadedd')).toBe(address);
    expect(service.addressOf(context, 'Registry::get')).toBe(
      find('function', 'Registry::get').address,
    );
    expect(service.addressOf(context, 'absent')).toBeUndefined();
    expect(service.factsAt(context, `0x${(BigInt(address!) + 4n).toString(16)}`)).toMatchObject({
      symbol: 'overloaded(double)',
      offset: 4,
      remaining: size! - 4,
      section: '.text',
      isCode: true,
      line,
    });
    expect(service.factsAt(context, '0x10')).toEqual({ address: '0x10', isCode: false });
  });
});

describe('layouts', () => {
  test.each([['-gdwarf-5'], ['-gdwarf-3']])("have the holes of gdb's ptype/o, with %s", (flag) => {
    const program = compile(CATALOGUE, { flags: flag === '-gdwarf-5' ? [] : [flag] });
    const holes = gdb(program, 'ptype/o struct Loose').matchAll(/XXX +(\d+)-(bit|byte)/g);
    const { rows, size } = open(program).layout('Loose');
    expect(size).toBe(40);
    expect(rows.filter(({ kind }) => kind === 'padding').map(({ bitSize }) => bitSize)).toEqual(
      Array.from(holes, ([, count, unit]) => Number(count) * (unit === 'bit' ? 1 : 8)),
    );
    expect(rows.find(({ name }) => name === 'kind')).toMatchObject({ bitOffset: 145, bitSize: 4 });
  });

  test('know bases, unions, packing and enums', () => {
    const { sketch, layout } = open(compile('code/shapes.cpp'));
    expect(sketch('Tagged')).toEqual(['0 0 base', '0 4 value']);
    expect(sketch('Tucked')).toEqual(['0 9 base', '9 1 inTail', '10 6 padding']);
    expect(sketch('Left')).toEqual(['0 8 _vptr.Left', '8 1 side', 'NaN 8 virtual base']);
    expect(sketch('Packed')).toEqual(['0 1 tag', '1 8 value']);
    expect(sketch('Line')).toEqual(['0 4 word', '4 60 padding']);
    expect(sketch('Anonymous')).toEqual(['0 1 a', '1 7 padding', '8 8 field']);
    expect(sketch('Anonymous', [layout('Anonymous').rows[2]!.step!])).toEqual(['0 2 b', '0 8 c']);
    const colours = open(compile(CATALOGUE)).layout('Colour').rows;
    expect(colours.map(({ name, type }) => `${name}=${type}`)).toEqual([
      'Colour::red=0',
      'Colour::green=7',
    ]);
  });
});

describe('macros', () => {
  const MACROS = 'code/macros.c';
  test.each([
    ['gcc', '-g3'],
    ['gcc', '-g3 -gdwarf-4'],
    ['gcc', '-g3 -gdwarf-3 -gstrict-dwarf'],
    ['clang', '-fdebug-macro'],
  ])('are as they were at each line, with %s %s', (compiler, flags) => {
    const { service, context } = open(
      compile(MACROS, { compiler, flags: [...flags.split(' '), '-DGIVEN=5'] }),
    );
    const file = fixture(MACROS);
    const at = (mark: string, source: string) =>
      service.macro(context, file, lineOf(file, mark), source);
    expect(at('// first', 'AREA(SIDE) + 1')).toEqual({
      definition: 'AREA(side) ((side) * (side))',
      expansion: '((8) * (8))',
      file,
      line: lineOf(file, '#define AREA'),
    });
    expect(at('// second', 'SIDE')?.expansion).toBe('2');
    expect(at('// first', 'LATER')).toBeUndefined();
    expect(at('// second', 'LATER')?.expansion).toBe(String(lineOf(file, '// second')));
    expect(at('// first', 'GIVEN')).toEqual({ definition: 'GIVEN 5', expansion: '5' });
    expect(at('// first', 'EOF')).toMatchObject({
      expansion: '(-1)',
      file: '/usr/include/stdio.h',
    });
  });

  test('are absent without -g3', () => {
    const { service, context } = open(compile(CATALOGUE));
    expect(
      service.macro(context, fixture(CATALOGUE), lineOf(CATALOGUE, '// macros'), 'LIMIT'),
    ).toBeUndefined();
  });
});

describe('the locations of a variable', () => {
  const lineAt = (program: string, mark: string) =>
    BIAS +
    BigInt(
      /address (0x\w+)/.exec(gdb(program, `info line lifetimes.c:${lineOf(LIFETIMES, mark)}`))![1]!,
    );

  test.each(['-gdwarf-5', '-gdwarf-4'])("are those of gdb's info scope, with %s", (flag) => {
    const program = compile(LIFETIMES, { flags: ['-O2', flag] });
    const { service, context } = open(program);
    const address = lineAt(program, '// between') + 2n;
    const of = (name: string, inlining = 0, at = address) =>
      service.locations(context, { name, address: at, inlining, hiddenBy: 0 });

    const scope = gdb(program, 'info scope work');
    for (const name of ['seed', 'early', 'late']) {
      const told = scope.split(/^Symbol /m).find((part) => part.startsWith(`${name} `))!;
      const expected = Array.from(told.matchAll(/Range (0x\w+)-(0x\w+): a variable in \$(\w+)/g))
        .filter(([, start, end]) => start !== end)
        .map(([, start, end, register]) => [
          BigInt(start!),
          BigInt(end!),
          `in register ${register}`,
        ]);
      const ranges = of(name)!.ranges.filter(({ available }) => available === 'yes');
      expect(
        ranges.map(({ start, end, where }) => [BigInt(start) - BIAS, BigInt(end) - BIAS, where]),
      ).toEqual(expected);
    }
    expect(of('seed')!.ranges.at(-1)).toMatchObject({
      where: 'computed as rdi on entry',
      available: 'perhaps',
      isCurrent: true,
    });
    expect(nextAvailable(of('late')!)).toMatchObject({ isAhead: true });
    expect(nextAvailable(of('early')!)).toMatchObject({ isAhead: false });
    expect(of('fixed')!.ranges).toMatchObject([{ where: 'the constant 12' }]);
    expect(of('unused')!.ranges).toMatchObject([{ where: 'optimized out' }]);
    expect(of('sink')).toBeUndefined();

    const inlined = lineAt(program, 'consume(factor)');
    expect(of('factor', 1, inlined)?.function).toBe('scaled');
    expect(of('factor', 0, inlined)).toBeUndefined();
  });

  test('are put in words, whatever the bytes', () => {
    const file = ElfFile.open(compile(LIFETIMES, { flags: ['-O2', '-gdwarf-5'] }));
    const [unit] = new DebugInfo({
      littleEndian: true,
      section: (name) => file.sectionSource(name),
    }).sections.units();
    const naming = { register: (number: number) => `r${number}`, address: String };
    const say = (...code: number[]) => describeLocation(Uint8Array.from(code), unit!, naming).where;
    expect(say(0x91, 0x6c)).toBe('on the stack, at frame base − 20');
    expect(say(0x73, 0x08, 0x06)).toBe('in memory at *(r3 + 8)');
    expect(say(0x75, 0x7f, 0x33, 0x1e, 0x9f)).toBe('computed as (r5 − 1) × 3');
    expect(say(0x55, 0x93, 8, 0x93, 4)).toBe('bytes 0–7 in register r5; bytes 8–11 optimized out');
    fc.assert(fc.property(fc.uint8Array({ maxLength: 30 }), (code) => say(...code).length > 0));
    file.close();
  });
});

test('damage to the symbols or the debug information loses only what it touches', () => {
  const program = compile(LIFETIMES, { flags: ['-O2', '-g3'] });
  const intact = open(program);
  const address = BigInt(intact.find('function', 'work').address!) + 8n;
  const elf = ElfFile.open(program);
  const sections = elf.sections.filter(({ name }) => /^\.(debug_(?!str)|symtab)/.test(name));
  elf.close();
  const damage = fc.record({
    section: fc.constantFrom(...sections),
    at: fc.nat(),
    byte: fc.nat(255),
  });
  const copy = join(scratchFolder(), 'damaged');
  const survives = fc.property(fc.array(damage, { minLength: 1, maxLength: 12 }), (changes) => {
    const bytes = readFileSync(program);
    for (const { section, at, byte } of changes) bytes[section.offset + (at % section.size)] = byte;
    writeFileSync(copy, bytes);
    const { service, context, page } = open(copy);
    expect(page('function', '').total).toBeGreaterThan(0);
    page('variable', 'a');
    page('file', '');
    for (const { id } of page('type', '', 'padding').entries)
      service.layout(context, copy, id, [0]);
    service.macro(context, fixture(LIFETIMES), 5, '__GNUC__');
    service.locations(context, { name: 'seed', address, inlining: 0, hiddenBy: 0 });
  });
  fc.assert(survives);
});
