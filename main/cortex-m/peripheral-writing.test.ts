import fc from 'fast-check';
import { expect, test } from 'vitest';
import { WRITE_EFFECTS } from '../../app/model/peripherals';
import {
  bits,
  device,
  enumeration,
  parse,
  peripheral,
  register,
  tags,
} from '../../e2e/support/svd';
import { bytesOfInteger, integerOfBytes } from '../../native/dwarf/reader';
import { planWrite } from './peripheral-writing';

interface Setup {
  /** The register's other children, and its peripheral's. */
  own?: Record<string, string | number>;
  outer?: Record<string, string | number>;
  holds?: number;
  /** What the device holds after a write. */
  react?: (written: number, held: number) => number;
  /** What it holds after a read. */
  drift?: (held: number) => number;
}

/** One register, with a log of its accesses. Some of what it can do, no device of QEMU's does. */
function deviceWith(fields: string[], { own, outer, holds = 0, react, drift }: Setup = {}) {
  const registers = register({ name: 'R', addressOffset: 0, fields: fields.join(''), ...own });
  const [only] = parse(
    device(peripheral({ name: 'T', baseAddress: 0x4000_0000, registers, ...outer })),
  ).peripherals;
  const log: string[] = [];
  const bus = {
    read(_: bigint, length: number) {
      log.push(`read ${length}`);
      const bytes = bytesOfInteger(BigInt(holds >>> 0), length, true);
      holds = drift?.(holds) ?? holds;
      return Promise.resolve(bytes);
    },
    write(_: bigint, bytes: Uint8Array) {
      const written = Number(integerOfBytes(bytes, true));
      log.push(`write ${bytes.length} ${written.toString(16)}`);
      holds = react?.(written, holds) ?? written;
      return Promise.resolve();
    },
  };
  const write = async (name: string, value: string, seen?: string) => {
    const field = only!.registers[0]!.fields.findIndex((each) => each.name === name);
    return planWrite(only!, { register: 0, field: field < 0 ? undefined : field, value, seen })(
      bus,
    );
  };
  return { write, log, held: () => holds };
}

const effect = (modifiedWriteValues: string) => ({ modifiedWriteValues });
const WRITE_ONLY = { access: 'write-only' };

test('a write to one field leaves every other as it was, whatever a write does to each', async () => {
  const outcomes: Record<string, (written: number, held: number) => number> = {
    modify: (written) => written,
    oneToClear: (written, held) => held & ~written,
    oneToSet: (written, held) => held | written,
    oneToToggle: (written, held) => held ^ written,
    zeroToClear: (written, held) => held & written,
    zeroToSet: (written, held) => held | ~written,
    zeroToToggle: (written, held) => held ^ ~written,
  };
  expect([...Object.keys(outcomes).slice(1), 'clear', 'set']).toEqual(Object.keys(WRITE_EFFECTS));
  const kinds = fc.array(fc.constantFrom(...Object.keys(outcomes)), { minLength: 4, maxLength: 4 });
  await fc.assert(
    fc.asyncProperty(kinds, fc.nat(255), fc.nat(3), fc.nat(3), async (kinds, holds, at, value) => {
      const react = (written: number, held: number) =>
        kinds.reduce((all, kind, i) => all | (outcomes[kind]!(written, held) & (3 << (2 * i))), 0);
      const fields = kinds.map((kind, i) => bits(`F${i}`, `${2 * i + 1}:${2 * i}`, effect(kind)));
      const { write, log, held } = deviceWith(fields, {
        own: { size: 8, ...effect(kinds[0]!) },
        holds,
        react,
      });
      expect((await write(`F${at}`, `${value}`)).verdict).toBe('taken');
      const mask = 3 << (2 * at);
      expect(held()).toBe(
        (holds & ~mask) | (outcomes[kinds[at]!]!(value << (2 * at), holds) & mask),
      );
      expect(log.map((entry) => entry.slice(0, 7))).toEqual(['read 1', 'write 1', 'read 1']);
    }),
  );
});

test('bits that no field names are taken for more flags only where that is the safe guess', async () => {
  const writtenFor = async (kind: string, value: string) => {
    const { write, log } = deviceWith([bits('F', 0, effect(kind))], { holds: 0x31 });
    await write('F', value);
    return log[1];
  };
  expect(await writtenFor('oneToClear', '1')).toBe('write 4 1');
  expect(await writtenFor('zeroToClear', '0')).toBe('write 4 30');
});

test('a field that any write changes, or that takes one write, is not spent on its neighbour', async () => {
  const counted = [bits('EN', 0), bits('COUNT', '7:4', effect('clear'))];
  const busy = deviceWith(counted, { holds: 0x30 });
  await expect(busy.write('EN', '1')).rejects.toThrow('Any write to R clears COUNT');
  expect(busy.log).toEqual(['read 4']);
  expect((await deviceWith(counted).write('EN', '1')).verdict).toBe('taken');
  const set = deviceWith([bits('EN', 0), bits('DIRTY', 1, effect('set'))]);
  await expect(set.write('EN', '1')).rejects.toThrow('Any write to R sets DIRTY');
  const once = deviceWith([bits('EN', 0), bits('LOCK', 1, { access: 'writeOnce' })]);
  await expect(once.write('EN', '1')).rejects.toThrow('the one write that LOCK takes');
});

test('what is write-only, or changed by a read, is never read for a write', async () => {
  const fields = [bits('GO', 0), bits('LEVEL', '7:4')];
  const blind = deviceWith(fields, { outer: WRITE_ONLY, own: { resetValue: 0x50 }, holds: 0xff });
  expect((await blind.write('GO', '1')).verdict).toBe('unchecked');
  expect(blind.log).toEqual(['write 4 51']);

  const mixed = deviceWith([bits('GO', 0, WRITE_ONLY), bits('LEVEL', '7:4')], { holds: 0x301 });
  await mixed.write('LEVEL', '2');
  expect(mixed.log[1]).toBe('write 4 320');

  const shy = deviceWith(fields, { own: { readAction: 'clear', size: 16 } });
  await expect(shy.write('GO', '1')).rejects.toThrow('a read changes it. Read it first');
  await shy.write('GO', '1', '0x70');
  await shy.write('R', '0x1234');
  expect(shy.log).toEqual(['write 2 71', 'write 2 1234']);

  const key = deviceWith([bits('KEY', '7:0'), bits('RESERVED', '31:8', { access: 'read-only' })], {
    own: WRITE_ONLY,
  });
  await key.write('KEY', '0xaa');
  expect(key.log).toEqual(['write 4 aa']);

  const flags = deviceWith([bits('A', 0), bits('B', 1)], {
    own: { readAction: 'modify', ...effect('oneToClear') },
  });
  await flags.write('B', '1');
  expect(flags.log).toEqual(['write 4 2']);
});

test('a value is a number or a name for writing, and must fit and be allowed', async () => {
  const names =
    enumeration({ Idle: 0, Busy: 1 }, 'read') + enumeration({ Stop: 0, Run: '#1x' }, 'write');
  const range = tags({ range: tags({ minimum: 2, maximum: 12 }) });
  const { write, log, held } = deviceWith([
    bits('MODE', '1:0', { writeConstraint: tags({ useEnumeratedValues: 'true' }) }, names),
    bits('DIV', '7:4', { writeConstraint: range }),
    bits('TRIM', '9:8', { writeConstraint: tags({ writeAsRead: 'true' }) }),
    bits('READY', 10, { access: 'read-only' }),
  ]);
  for (const [name, value, message] of [
    [
      'MODE',
      'Busy',
      '"Busy" is not a value for MODE. Write a number such as 1, 0x1 or 0b1, or a name such as Stop.',
    ],
    ['MODE', '1', 'does not allow 1 in MODE. Choose from Stop, Run.'],
    ['DIV', '13', 'Its range is 2 to 0xc.'],
    ['R', '0x10', 'does not allow 1 in DIV'],
    ['DIV', '16', '16 does not fit in DIV, which has 4 bits. The most is 0xf.'],
    ['R', '0x100000000', 'has 32 bits'],
    ...['-1', '0x', '1.5', '1e1', '', '2 3'].map((text) => ['DIV', text, 'is not a value']),
    ['TRIM', '1', 'must be written as it reads, which is 0.'],
    ['READY', '1', 'READY is read-only.'],
  ])
    await expect(write(name!, value!)).rejects.toThrow(message);
  expect(log.filter((entry) => entry.startsWith('write'))).toEqual([]);
  await write('MODE', ' run ');
  await write('DIV', '0b10_10');
  expect(held()).toBe(0xa2);
  await expect(deviceWith([], { outer: { access: 'read-only' } }).write('R', '1')).rejects.toThrow(
    'R is read-only',
  );
});

test('a write that did not take is told from one that need not show', async () => {
  const ignoring = { react: (_: number, held: number) => held };
  const outcomeOf = async (field: string, setup: Setup, name = 'F', value = '1') => {
    const { verdict, text } = await deviceWith([field], setup).write(name, value);
    return `${verdict}: ${text}`;
  };
  expect(await outcomeOf(bits('F', 4), ignoring)).toMatch(
    /^not-taken: Writing 1 to T.R.F did not take: it reads 0\. .*clock/,
  );
  expect(await outcomeOf(bits('F', 0, { access: 'read-writeOnce' }), ignoring)).toMatch(
    /^not-taken.*first write/,
  );
  expect(await outcomeOf(bits('F', '7:0'), { react: (bits) => bits & 0xe0 }, 'F', '255')).toMatch(
    /in full: it reads 0xe0/,
  );
  expect(await outcomeOf(bits('F', 0), { react: (bits) => bits & 1 }, 'R', '3')).toMatch(
    /0x00000002 are reserved/,
  );
  for (const [field, setup, name] of [
    [bits('F', 0, WRITE_ONLY), ignoring],
    [bits('F', 0, { description: 'It is cleared by hardware.' }), ignoring],
    [bits('SWRST', 0), ignoring, 'SWRST'],
    [bits('F', 0, effect('clear')), ignoring],
    [bits('F', 0, effect('oneToClear')), { ...ignoring, holds: 1 }],
    [bits('CNT', '7:0'), { react: () => 2 }, 'CNT'],
    [bits('F', '7:0'), { react: () => 5, drift: (count: number) => count + 1 }],
    [bits('F', 0) + bits('READY', 1, { access: 'read-only' }), { react: () => 3 }, 'R'],
  ] as const)
    expect(await outcomeOf(field, setup, name)).not.toMatch(/not.take/);
});
