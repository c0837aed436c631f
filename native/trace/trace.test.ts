import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { UserError } from '../../app/errors';
import { WHOLE_TRACE } from '../../app/model/tracing';
import { compile, compileTo, scratchFolder } from '../../e2e/support/compile';
import { askGdb, recordTrace, sampleLine, sampleSpec, samples } from '../../e2e/support/traces';
import { ctfMetadata, ctfStream } from './ctf';
import { exportText } from './export';
import { findTest } from './find';
import { filterFrames, sortFrames } from './order';
import { traceFileOf } from './save';
import { statisticsOf } from './statistics';
import { Trace } from './trace';

const actions = (...lines: string[]) => ['actions', ...lines, 'end'];
const framesOf = ({ count }: Trace) => Array.from({ length: count }, (_, frame) => frame);
const table = (trace: Trace) =>
  framesOf(trace).map((frame) => trace.columns.map((column) => trace.cell(column, frame).text));
const column = (trace: Trace, name: string) => trace.columns.find((each) => each.name === name)!;
const texts = (trace: Trace, name: string) =>
  framesOf(trace).map((frame) => trace.cell(column(trace, name), frame).text);

function written(name: string, ...pieces: (string | Uint8Array)[]): string {
  const path = join(scratchFolder(), name);
  writeFileSync(path, Buffer.concat(pieces.map((piece) => Buffer.from(piece))));
  return path;
}

/** Takes off what gdb adds to a bare value, and the digits that a double does not need. */
function bare(printed: string): string {
  const text = printed
    .replace(/^<(unavailable|optimized out)>$/, '$1')
    .replace(/^(?:\(.*\) )?(0x[\da-f]+)\b.*/s, '$1')
    .replace(/^(-?\d+) '.*/, '$1');
  return /^-?\d+(\.\d+|(\.\d+)?e.*)$/.test(text) ? String(Number(text)) : text;
}

/** Every column of every frame, read both ways, against `tfind` and `output`. */
async function expectAsGdb(program: string, path: string, except: string[] = []): Promise<Trace> {
  const trace = Trace.open(path, { program });
  expect(trace.warnings).toEqual([]);
  expect(table(Trace.open(path, { program, takesShortcuts: false }))).toEqual(table(trace));
  const compared = trace.columns.filter(({ name }) => !except.includes(name));
  const bias = trace.process.program.modules[0]!.loadBias;
  const theirs = await askGdb(
    program,
    path,
    compared.map(({ name }) => name),
    { bias },
  );
  const ofTracepoint = (frame: number, text: (at: number) => string) =>
    compared.flatMap((each, at) =>
      trace.sites.columnsOf(trace.siteOf(frame).tracepoint).includes(each)
        ? `${each.name} = ${text(at)}`
        : [],
    );
  expect(
    framesOf(trace).map((frame) =>
      ofTracepoint(frame, (at) => trace.cell(compared[at]!, frame).text),
    ),
  ).toEqual(theirs.map((row, frame) => ofTracepoint(frame, (at) => bare(row[at]!))));
  return trace;
}

describe('a program of three threads, loaded at a random address', () => {
  const program = samples();
  let path: string;
  let trace: Trace;
  beforeAll(async () => {
    path = await recordTrace(program, {
      args: '6 3',
      randomised: true,
      commands: [
        'tvariable $hits = -3',
        `trace ${sampleSpec('// summed')}`,
        ...actions(
          'teval $hits = $hits + 1',
          'collect $args, delta, wide, low, ratio, odd, phase, $hits, reading, reading.level, reading.flags',
          'collect reading.self->channel, history[round & 3], history, history[1]@2, total, limit, delta * 2, $_ret',
          'collect/s label',
        ),
        'trace tick',
        ...actions('collect round'),
      ],
    });
    trace = Trace.open(path, { program });
  });

  test('has the values that gdb prints', async () => {
    await expectAsGdb(program, path, ['label', '$_ret', 'limit']);
    expect(trace.count).toBe(36);
    expect(new Set(texts(trace, 'worker'))).toEqual(new Set(['0', '1', '2', 'unavailable']));
    expect(texts(trace, 'wide')).toContain('18446744073709551610');
    expect(texts(trace, 'low')).toContain('-9223372036854775803');
    expect(texts(trace, 'limit')[0]).toBe('77');
    expect(trace.placeAt(BigInt(texts(trace, '$_ret')[0]!)).function).toBe('work');
  });

  test('filters, sorts and sums up with exact integers', () => {
    const shown = (filter: string, name: string) =>
      [...filterFrames(trace, filter)].map((frame) => trace.cell(column(trace, name), frame).text);
    expect(shown('wide == 18446744073709551613 && worker > 0', 'delta').sort()).toEqual([
      '1986',
      '986',
    ]);
    expect(
      shown(
        'reading.self->channel == 2 && reading.level == 0.3 || delta * 2 < -60',
        'delta',
      ).sort(),
    ).toEqual(['-35', '1979']);
    expect(shown('label ~ apple && phase == WARMING', 'round')).toEqual(['3', '3', '3']);
    expect(shown('delta == unavailable', 'round')).toHaveLength(18);
    expect(() => filterFrames(trace, 'nothing > 1')).toThrow('"nothing > 1" is not a condition');

    const all = filterFrames(trace, '');
    const wide = column(trace, 'wide');
    const sorted = sortFrames(trace, all, { ...WHOLE_TRACE, sortBy: trace.columns.indexOf(wide) });
    expect(
      [...new Set([...sorted].map((frame) => trace.cell(wide, frame).text.slice(-2)))].join(),
    ).toBe('10,11,12,13,14,15,le');
    const figures = (name: string) =>
      Object.fromEntries(
        statisticsOf(trace, column(trace, name), all).figures.map(({ name, text }) => [name, text]),
      );
    expect(figures('wide')).toMatchObject({
      Min: '18446744073709551610',
      Median: '18446744073709551612',
      Max: '18446744073709551615',
    });
    expect(figures('delta')).toMatchObject({ Min: '-35', Mean: '982.5', p25: '-7', p95: '2000' });
    expect(statisticsOf(trace, column(trace, 'round'), all).histogram).toMatchObject({
      start: 0,
      width: 1,
      counts: [6, 6, 6, 6, 6, 6],
    });
  });

  test('finds what tfind finds', () => {
    const count = (...what: [Parameters<typeof findTest>[1], string]) =>
      framesOf(trace).filter(findTest(trace, ...what)).length;
    expect([
      count('frame', '7'),
      count('tracepoint', '4'),
      count('pc', String(trace.siteOf(0).pc)),
      count('inside', 'tick, tick+20'),
      count('outside', 'measure, work'),
      count('line', sampleSpec('// summed')),
      count('line', `other.c:${sampleLine('// summed').line}`),
    ]).toEqual([1, 18, 18, 18, 0, 18, 0]);
  });

  test('exports strings as text that no spreadsheet runs, and numbers as numbers', () => {
    const columns = ['delta', 'low', 'label'].map((name) => column(trace, name));
    const frames = [
      ...filterFrames(trace, 'worker == 0 && round < 5'),
      filterFrames(trace, 'tracepoint == 4')[0]!,
    ];
    const csv = [...exportText(trace, 'csv', frames, columns)].join('');
    expect(csv.replace(/^\d+,/gm, '')).toBe(
      [
        'frame,tracepoint,delta,low,label',
        "3,0,-9223372036854775808,'=1+1",
        '3,-7,-9223372036854775807,plain',
        '3,-14,-9223372036854775806,"a,""b""\nc"',
        "3,-21,-9223372036854775805,'-5 apples",
        '3,-28,-9223372036854775804,""',
        '4,,,\n',
      ].join('\n'),
    );
    const rows = [...exportText(trace, 'jsonl', frames, columns)].join('').trim().split('\n');
    expect(JSON.parse(rows[3]!)).toMatchObject({
      delta: -21,
      low: '-9223372036854775805',
      label: '-5 apples',
    });
    expect(JSON.parse(rows[5]!)).toMatchObject({ tracepoint: 4, delta: null });
  });

  test('names the wrong program, another build included', () => {
    for (const other of [compile('live/steps.c'), samples('-O2'), samples('-no-pie')])
      expect(() => Trace.open(path, { program: other })).toThrow(`${other} is the wrong program`);
  });

  test('gives the whole frames of a file that is cut anywhere, with a warning', () => {
    const bytes = readFileSync(path);
    const whole = table(trace);
    const ends = [
      ...framesOf(trace)
        .slice(1)
        .map((frame) => trace.offsetOf(frame)),
      trace.end,
    ];
    fc.assert(
      fc.property(fc.integer({ min: trace.offsetOf(0), max: trace.end + 1 }), (length) => {
        const cut = Trace.open(written('cut.tf', bytes.subarray(0, length)), { program });
        expect(table(cut)).toEqual(whole.slice(0, ends.filter((end) => end <= length).length));
        expect(cut.warnings).toEqual([expect.stringContaining('truncated')]);
        cut.close();
      }),
      { numRuns: 8 },
    );
    expect(() => Trace.open(written('cut.tf', bytes.subarray(0, 500)), { program })).toThrow(
      'cut short',
    );
  });

  test('reads a damaged file, or refuses it in plain words', () => {
    const start = trace.offsetOf(0);
    const places = fc.oneof(
      fc.nat(start),
      fc.integer({ min: start - 1500, max: start + 200 }),
      fc.integer({ min: start, max: start + 6000 }),
    );
    fc.assert(
      fc.property(
        fc.array(fc.tuple(places, fc.nat(255)), { minLength: 1, maxLength: 30 }),
        (changes) => {
          const bytes = readFileSync(path).subarray(0, trace.offsetOf(4));
          for (const [at, value] of changes) bytes[at] = value;
          try {
            const damaged = Trace.open(written('damaged.tf', bytes), { program });
            expect(table(damaged).length).toBeLessThanOrEqual(4);
            damaged.close();
          } catch (error) {
            if (!(error instanceof UserError)) throw error;
          }
        },
      ),
      { numRuns: 30 },
    );
  });
});

test('while-stepping, a fast tracepoint, and both saved forms read the same in gdb', async () => {
  const program = samples('-no-pie');
  const recorded = await recordTrace(program, {
    args: '3 1',
    commands: [
      `trace ${sampleSpec('// measured')}`,
      ...actions('collect $locals', 'while-stepping 6', 'collect $regs, total, delta', 'end'),
      `ftrace ${sampleSpec('a long instruction')}`,
      ...actions('collect round, {int[2]} 0x400000'),
    ],
  });
  // On many processors, gdb can read fast frames only once they have been saved again.
  const trace = Trace.open(recorded, { program });
  const path = written('fitted.tf', ...traceFileOf(trace));
  const fitted = await expectAsGdb(program, path, ['$eflags', '{int[2]} 0x400000']);
  expect([trace.warnings, table(trace)]).toEqual([[], table(fitted)]);
  expect(trace.count).toBe(3 * 8);
  expect(trace.description.locations.map(({ fast, steps }) => [fast, steps])).toEqual([
    [false, 6],
    [true, 0],
  ]);
  expect(texts(trace, 'total').slice(8, 15)).toEqual([
    'unavailable',
    '0',
    '0',
    '-7',
    '-7',
    '-7',
    '-7',
  ]);
  expect([7, 15, 23].map((frame) => texts(trace, 'round')[frame])).toEqual(['0', '1', '2']);
  expect(texts(trace, '{int[2]} 0x400000')[7]).toBe('{1179403647, 65794}');

  const origin = {
    program,
    buildId: trace.process.program.modules[0]!.elf!.buildId,
    libraries: [],
  };
  const saved = written('saved.tf', ...traceFileOf(Trace.open(recorded, { program, origin })));
  expect(Trace.open(saved, { program }).origin).toEqual(origin);
  const folder = join(scratchFolder(), 'ctf');
  mkdirSync(folder);
  writeFileSync(join(folder, 'metadata'), ctfMetadata(trace));
  writeFileSync(join(folder, 'datastream'), Buffer.concat([...ctfStream(trace)]));
  const asked = ['$tracepoint', '$pc', 'total', 'delta', 'round'];
  const [original, ...copies] = await Promise.all([
    askGdb(program, path, asked),
    askGdb(program, saved, asked),
    askGdb(program, folder, asked, { target: 'ctf' }),
  ]);
  expect(copies).toEqual([original, original]);
});

test('fast frames go on past the point where gdbserver cuts one short', async () => {
  const program = samples('-no-pie');
  const commands = [`ftrace ${sampleSpec('a long instruction')}`, ...actions('collect round')];
  const record = (count: number) => recordTrace(program, { commands, args: String(count) });
  const wrongIn = (trace: Trace) =>
    texts(trace, 'round').filter((text, frame) => text !== String(frame));
  const path = await record(3);
  const whole = Trace.open(path, { program });

  // Its last block, which holds `round`, becomes zeros.
  const bytes = readFileSync(path).fill(0, whole.offsetOf(2) - 15, whole.offsetOf(2));
  const cut = Trace.open(written('cut.tf', bytes), { program });
  expect([cut.count, wrongIn(cut)]).toEqual([3, ['unavailable']]);
  expect(cut.warnings).toEqual([expect.stringContaining('lost values in 1 frame')]);

  // The processor's registers set a frame's size, and so where in one the 5 MB buffer wraps.
  const count = Math.ceil(6e6 / (whole.offsetOf(1) - whole.offsetOf(0)));
  const wrapped = Trace.open(await record(count), { program });
  expect(wrapped.count).toBe(count);
  expect(wrongIn(wrapped)).toEqual(wrapped.warnings.length > 0 ? ['unavailable'] : []);
});

test('optimised code, with its values in registers or nowhere', async () => {
  const program = samples('-O2');
  const commands = [
    `trace ${sampleSpec('// measured')}`,
    ...actions('collect $regs, worker, delta, history'),
  ];
  const trace = await expectAsGdb(
    program,
    await recordTrace(program, { commands, args: '4 2', randomised: true }),
    ['$eflags'],
  );
  expect(texts(trace, 'delta')).toContain('979');
});

test('a big-endian file', async () => {
  const source = written(
    'board.c',
    'short level; long long count;\nint main(int argc) {\n  return level + count + argc;\n}\n',
  );
  const flags = ['-mbig-endian', '-nostdlib', '-static', '-e', 'main'];
  const program = compileTo(`${source}.elf`, source, { compiler: 'aarch64-linux-gnu-gcc', flags });
  const empty = Trace.open(written('empty.tf', '\x7fTRACE0\nR 0\n\n'), { program });
  const address = (name: string) => empty.process.program.addressOfSymbol(name)!;
  const number = (value: bigint | number, size: number) =>
    Buffer.from(
      BigInt.asUintN(8 * size, BigInt(value))
        .toString(16)
        .padStart(2 * size, '0'),
      'hex',
    );
  const memory = (at: bigint, value: bigint, size: number) => [
    'M',
    number(at, 8),
    number(size, 2),
    number(value, size),
  ];
  const pc = address('main') + 8n;
  const sourceString = (kind: string, text: string) =>
    `tp Z1:${pc.toString(16)}:${kind}:0:${text.length.toString(16)}:${Buffer.from(text).toString('hex')}`;
  const registers = Array.from({ length: 33 }, (_, at) =>
    number({ 31: 0x7000n, 32: pc }[at] ?? 0, 8),
  );
  const blocks = [
    'R',
    ...registers,
    ...memory(address('level'), -2n, 2),
    ...memory(address('count'), 2n ** 62n + 1n, 8),
    ...memory(0x700cn, 258n, 4),
    'V',
    number(1, 4),
    number(-9, 8),
  ];
  const header = [
    '\x7fTRACE0',
    'R 108',
    'status 0;tstop:0;tframes:1',
    'tsv 1:0:0:6e',
    `tp T1:${pc.toString(16)}:E:0:0`,
    sourceString('at', 'board.c:3'),
    sourceString('cmd', 'collect level, count, argc, $n'),
  ];
  const size = blocks.reduce((sum, { length }) => sum + length, 0);
  const path = written(
    'big.tf',
    `${header.join('\n')}\n\n`,
    number(1, 2),
    number(size, 4),
    ...blocks,
    number(0, 4),
  );

  const expected = [['-2', '4611686018427387905', '258', '-9']];
  expect(table(Trace.open(path, { program }))).toEqual(expected);
  expect(
    await askGdb(program, path, ['level', 'count', 'argc', '$n'], { gdb: 'gdb-multiarch' }),
  ).toEqual(expected);
});
