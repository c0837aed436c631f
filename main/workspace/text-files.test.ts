import fc from 'fast-check';
import { expect, it } from 'vitest';
import { decodeMixed } from '../../native/binary/mixed-text';
import { unescapeBytes } from '../gdb/mi/parser';
import { decodeText } from './text-files';

const latin1 = (text: string) => Buffer.from(text, 'latin1');

it('keeps the UTF-8 around a Latin-1 byte', () => {
  const parts = [Buffer.from('\uFEFF// 温度 in °C\r\n// Ren'), latin1('é'), Buffer.from(' → 🌡')];
  expect(decodeText(Buffer.concat(parts))).toEqual({
    text: '// 温度 in °C\n// René → 🌡',
    encoding: 'UTF-8',
  });
  fc.assert(
    fc.property(fc.string({ unit: 'binary' }), (text) => {
      const bytes = Buffer.concat([Buffer.from(`ü${text}`), latin1('é'), Buffer.from(text)]);
      expect(decodeMixed(bytes).text).toBe(`ü${text}é${text}`);
    }),
  );
});

it('keeps UTF-8 that was pasted into Latin-1, and Latin-1 that looks like UTF-8', () => {
  const bytes = Buffer.concat([latin1('\x84Gruß\x93 für Jörg, 5 \x80, '), Buffer.from('café')]);
  expect(decodeMixed(bytes)).toEqual({ text: '„Gruß“ für Jörg, 5 €, café', encoding: 'Latin-1' });
});

it('does the same for the text that gdb sends', () => {
  expect(unescapeBytes(String.raw`\346\270\251 Ren\351 \302\260C`)).toBe('温 René °C');
});
