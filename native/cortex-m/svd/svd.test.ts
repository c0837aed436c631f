import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { UserError } from '../../../app/errors';
import { type RegisterField, readField } from '../../../app/model/peripherals';
import { projectRoot } from '../../../e2e/support/compile';
import {
  bits,
  enumeration,
  cluster,
  device,
  element,
  field,
  parse,
  peripheral,
  register,
  registersOf,
  tags,
  timer,
  value,
} from '../../../e2e/support/svd';
import { parseSvd } from './device';

const placed = (registers: { name: string; address: string; size: number }[]) =>
  registers.map(({ name, address, size }) => `${name} ${address} ${size}`);

test('dim repeats registers, clusters and peripherals, under each kind of index', () => {
  const channel = register({
    name: 'CC%s',
    addressOffset: 0,
    dim: 2,
    dimIncrement: 2,
    dimIndex: 'A-B',
  });
  expect(
    placed(
      registersOf(
        register({ name: 'R%s', addressOffset: 0, dim: 2, dimIncrement: '0x4', dimIndex: '7-8' }),
        register({
          name: 'B_%s',
          addressOffset: '#1000',
          size: 8,
          dim: 2,
          dimIncrement: 1,
          dimIndex: 'lo, hi',
        }),
        cluster(
          { name: 'CH[%s]', addressOffset: '0X10', size: 16, dim: 2, dimIncrement: 16 },
          undefined,
          channel,
        ),
      ),
    ),
  ).toEqual([
    ...['R7 0x40000000 4', 'R8 0x40000004 4', 'B_lo 0x40000008 1', 'B_hi 0x40000009 1'],
    ...[
      'CH[0].CCA 0x40000010 2',
      'CH[0].CCB 0x40000012 2',
      'CH[1].CCA 0x40000020 2',
      'CH[1].CCB 0x40000022 2',
    ],
  ]);
  const ports = parse(
    device(peripheral({ name: 'P%s', baseAddress: 256, dim: 2, dimIncrement: 256 })),
  );
  expect(ports.peripherals).toMatchObject([
    { name: 'P0', address: '0x100' },
    { name: 'P1', address: '0x200' },
  ]);
});

test('derivedFrom copies what an element does not say itself, along a chain and across peripherals', () => {
  const fields =
    field({ name: 'EN', bitOffset: 0, bitWidth: 1 }) +
    field({ name: 'MODE', lsb: 4, msb: 6 }, 'EN');
  const { peripherals, warnings } = parse(
    device(
      peripheral(
        {
          name: 'V',
          baseAddress: 512,
          registers: register({ name: 'EXTRA', addressOffset: 8 }, 'T.CR'),
        },
        'U',
      ),
      peripheral({ name: 'U', baseAddress: 256 }, 'T'),
      timer(
        register({ name: 'CR', addressOffset: 0, size: 16, fields }),
        register({ name: 'CR2', addressOffset: 4 }, 'CR'),
      ),
    ),
  );
  const { registers } = peripherals[2]!;
  expect(warnings).toEqual([]);
  expect(placed(registers)).toEqual(['CR 0x200 2', 'CR2 0x204 2', 'EXTRA 0x208 2']);
  expect(registers[2]?.fields).toMatchObject([
    { name: 'EN', offset: 0, width: 1 },
    { name: 'MODE', offset: 4, width: 3 },
  ]);
});

test('a field takes the name of its value, of a pattern, or of the default', () => {
  const read =
    value({ name: 'Other', isDefault: 'true' }) +
    value({ name: 'Off', value: 0 }) +
    value({ name: 'High', value: '#1x1' });
  const written = tags({ usage: 'write' }) + value({ name: 'Start', value: 1 });
  const inner = `<enumeratedValues>${written}</enumeratedValues><enumeratedValues>${read}</enumeratedValues>`;
  const fields = field({ name: 'F', bitRange: '[6:4]' }, undefined, inner);
  const [only] = registersOf(register({ name: 'R', addressOffset: 0, fields }))[0]!.fields;
  const names = [0x8fn, 0x10n, 0x50n, 0x70n].map((bits) => readField(only!, bits).named?.name);
  expect(names).toEqual(['Off', 'Other', 'High', 'High']);
});

test('a register is harmful to read if it, a field or another view of it says so, or by its name', () => {
  const registers = registersOf(
    register({
      name: 'SR',
      addressOffset: 0,
      fields: field({ name: 'F', bitRange: '[0:0]', readAction: 'clear' }),
    }),
    register({ name: 'SR_HIGH', addressOffset: 2, size: 16 }),
    register({ name: 'DR', addressOffset: 4 }),
    register({ name: 'IDR', addressOffset: 8 }),
    register({ name: 'KEY', addressOffset: 12, access: 'write-only' }),
  );
  expect(
    registers.map(({ readEffect, writeOnly }) => readEffect?.split(' ', 3).join(' ') ?? writeOnly),
  ).toEqual(['A read clears', 'It shares its', 'Going by its', undefined, true]);
});

/** Those of a peripheral's registers that are read only on request. */
function heldBack(name: string, registers: Record<string, string>, baseAddress = 0x4000_0000) {
  const each = Object.entries(registers).map(([own, description], at) =>
    register({ name: own, addressOffset: 4 * at, fields: bits('F', 0, { description }) }),
  );
  const [only] = parse(
    device(peripheral({ name, baseAddress, registers: each.join('') })),
  ).peripherals;
  return only!.registers.flatMap((one) => (one.readEffect ? one.name : []));
}

test.each([
  ['SPI0', 'POPR', 'SR PUSHR RXFR0 FIFORDNOPOP'],
  ['OTG_HS', 'OTG_HS_GRXSTSP_Host GRXSTSP', 'OTG_HS_GRXSTSR_Host GRXFSIZ USBCMD_D'],
  ['I2C1', 'SR1 I2C_SR2 DR', 'CR1 OAR1 ISR'],
  ['PWR', '', 'SR1 SR2'],
  ['UART0', 'UARTDR IIR LSR D', 'SR LCR FDR'],
  ['ADC1', 'DR JDR1 CDR', 'SR SQR1'],
  ['SIO', 'FIFO_RD SPINLOCK3 INTERP0_POP_LANE0', 'FIFO_ST SPINLOCK_ST INTERP0_PEEK_LANE0'],
  ['GPIOA', '', 'DATA DOUT IDR'],
  ['RTC', '', 'DR'],
])('by their names, %s has "%s" held back, and "%s" read', (name, held, read) => {
  const names = `${held} ${read}`.trim().split(' ');
  expect(heldBack(name, Object.fromEntries(names.map((each) => [each, ''])))).toEqual(
    held.split(' ').filter(Boolean),
  );
});

test('a description holds back the register that it says a read changes, and no other', () => {
  const changed = [
    'Status read and pop register',
    'Read and pop (host mode)',
    'Overrun (cleared on read)',
    'Clear-on-read overflow flag',
    'Read-to-clear.',
    'Cleared when the register is read.',
    'Cleared on read even while DMA is on.',
    'A destructive read.',
    'It is cleared by hardware when this register is read.',
    'Cleared by reading this register, then the data register.',
    'Reading this register clears the flag.',
    'Each read pops one word from the FIFO.',
    'Reading a frame will remove it from the queue.',
  ];
  const harmless = [
    'FIFO data read with no FIFO pop',
    'Reading a frame will NOT remove it from the queue.',
    'This bit is not cleared on read.',
    'It is cleared when the data register is read.',
    'This bit is read only, and is cleared by writing 1.',
    'Read / write one to clear',
    'Reset after read enable',
    'It is cleared when software reads the data register.',
    'Cleared by a read access to the data register.',
    'Once it is cleared, it is read-only.',
  ];
  const held = (description: string) => heldBack('T', { R: description }).length > 0;
  expect([...changed, ...harmless].filter(held)).toEqual(changed);
  const others = { A: 'Cleared by reading I2C_LAST', B: 'It is cleared when SAMPLEx is read' };
  expect(heldBack('T', { ...others, LAST: '', SAMPLE0: '', C: '' })).toEqual(['LAST', 'SAMPLE0']);
  expect(heldBack('STK', { CTRL: '', LOAD: '' }, 0xe000_e010)).toEqual(['CTRL']);
});

test('write-one-to-clear is known from plain words, from twin names, and from the architecture', () => {
  const effectOf = (description: string) =>
    registersOf(
      register({ name: 'R', addressOffset: 0, fields: bits('F', 0, { description }) }),
    )[0]!.fields[0]!.writeEffect;
  const clear = [
    "Write '1' to clear",
    'It is cleared by software writing 1 to it.',
    'Writing a one to this bit clears it.',
  ];
  const plain = [
    'It is cleared by writing 1 to the ADDRCF bit.',
    'Set and cleared by software.',
    'Write 10 to clear',
  ];
  expect([...clear, ...plain].filter(effectOf)).toEqual(clear);
  const names = ['OUTSET', 'OUTCLR', 'OUTTGL', 'OFFSET'];
  expect(
    registersOf(...names.map((name, at) => register({ name, addressOffset: 4 * at }))).map(
      (each) => each.writeEffect,
    ),
  ).toEqual(['oneToSet', 'oneToClear', 'oneToToggle', undefined]);
});

test('a field is found however its bits are spelled, and in whichever element it is inherited from', () => {
  const fields =
    bits('A', '0 : 0') +
    field({ name: 'B', bitRange: ' [ 0x3:\n1 ] ' }) +
    field({ name: 'C', bitOffset: 8 }, 'B') +
    field({ name: 'D', bitRange: '[12]' });
  const [first, , derived] = registersOf(
    register({ name: 'P%s', addressOffset: 0, dim: 2, dimIncrement: 4, fields }),
    register({ name: 'Q', addressOffset: '1k', fields: bits('E', 16) }, 'P1'),
  );
  const places = ({ name, offset, width }: RegisterField) => `${name} ${offset} ${width}`;
  expect(first?.fields.map(places)).toEqual(['A 0 1', 'B 1 3', 'C 8 3', 'D 12 1']);
  expect(derived?.fields.map(places)).toEqual([...first!.fields.map(places), 'E 16 1']);
  expect(derived?.address).toBe('0x40000400');
});

test('nothing is left out without a word', () => {
  const fields =
    bits('BACK', '0:7') +
    field({ name: 'NONE' }) +
    bits('F', 0, { access: 'rw' }, enumeration({ Big: 2, Odd: '?' }));
  const { warnings } = parse(
    device(
      timer(
        register({ name: 'R', addressOffset: 0, fields }),
        register({ name: 'LOST' }),
        register({ name: 'MANY', addressOffset: 4, dim: 2, dimIncrement: 4 }),
        register({ name: 'ZERO%s', addressOffset: 12, dim: 0, dimIncrement: 4 }),
      ),
    ),
  );
  expect(warnings.map((warning) => warning.split(' ', 5).join(' '))).toEqual([
    'T.R.BACK does not say which',
    'T.R.NONE does not say which',
    'T.R.F has no value for',
    'T.R.F has no value for',
    'T.R.F has "rw" for its',
    'T.LOST has no offset.',
    'T.MANY has a dim but',
    'T.ZERO%s lacks a dim or',
  ]);
});

test('interrupts go by number, with every name that a shared one has', () => {
  const irq = (name: string, number: string) => element('interrupt')({ name, value: number });
  const { interrupts } = parse(
    device(
      peripheral({ name: 'A', baseAddress: 0 }, undefined, irq('A_RX', '0') + irq('AB', '0x10')),
      peripheral({ name: 'B', baseAddress: 256 }, 'A', irq('AB', '16') + irq('B_RX', '0')),
    ),
  );
  expect(interrupts).toEqual({ 0: 'A_RX/B_RX', 16: 'AB' });
});

test('a file is read in whichever encoding it was saved', () => {
  const text = device(
    peripheral({ name: 'ADC', baseAddress: 0, description: '5 µs &amp;\r\n  25 &#176;C' }),
  );
  const utf16 = Buffer.from(`\ufeff${text}`, 'utf16le');
  for (const bytes of [
    Buffer.from(`\ufeff\n${text}`),
    Buffer.from(text, 'latin1'),
    utf16,
    Buffer.from(utf16).swap16(),
  ])
    expect(parseSvd(bytes, 'x.svd').peripherals[0]?.description).toBe('5 µs & 25 °C');
});

test('what is wrong with a file is said, and the rest of it is kept', () => {
  const circular =
    register({ name: 'A', addressOffset: 0 }, 'B') + register({ name: 'B', addressOffset: 4 }, 'A');
  const { peripherals, warnings } = parse(
    device(timer(circular), peripheral({ name: 'U', baseAddress: 0 }, 'Nowhere')),
  );
  expect(peripherals.map(({ registers }) => registers.length)).toEqual([2, 0]);
  expect(warnings.join()).toMatch(/U is derived from Nowhere, which is not in the file.*in turn/);

  expect(() => parse(device(timer()).slice(0, -20))).toThrow('is damaged at line 1');
  expect(() => parse('<html></html>')).toThrow('describes no peripherals');
  const many = { name: 'R%s', addressOffset: 0, dim: 2000, dimIncrement: 4 };
  expect(() => registersOf(register({ ...many, dim: 2 ** 40 }))).toThrow('the limit is 65,536');
  expect(() => registersOf(cluster(many, undefined, register(many)))).toThrow('over a million');
});

test('a file with any text changed is read or refused', () => {
  const parts = readFileSync(join(projectRoot, 'assets/demo/hardfault/cortex-m.svd'), 'utf8').split(
    /(?<=[>"])|(?=[<"])/,
  );
  const text = fc.oneof(
    fc.constantFrom(...parts),
    fc.string(),
    fc.constantFrom('-1', '0x', '99', '[0:9]', '&#x110000;'),
  );
  fc.assert(
    fc.property(fc.nat(parts.length - 1), text, (at, replacement) => {
      try {
        parse(parts.map((part, index) => (index === at ? replacement : part)).join(''));
      } catch (error) {
        expect(error).toBeInstanceOf(UserError);
      }
    }),
  );
});
