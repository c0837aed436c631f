import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CorruptData, Cursor } from './cursor';

function leb(value: bigint, isSigned: boolean): Uint8Array {
  const bytes: number[] = [];
  for (let rest = value; ;) {
    const low = Number(rest & 0x7fn);
    rest >>= 7n;
    if (rest === (isSigned && low & 0x40 ? -1n : 0n)) return Uint8Array.of(...bytes, low);
    bytes.push(low | 0x80);
  }
}

test('integers equal those of DataView in both byte orders', () => {
  fc.assert(
    fc.property(fc.uint8Array({ minLength: 8, maxLength: 8 }), fc.boolean(), (bytes, little) => {
      const view = new DataView(bytes.buffer);
      const cursor = () => new Cursor(bytes, little);
      expect(cursor().i16()).toBe(view.getInt16(0, little));
      expect(cursor().u32()).toBe(view.getUint32(0, little));
      expect(cursor().u64()).toBe(view.getBigUint64(0, little));
      expect(cursor().signed(8)).toBe(view.getBigInt64(0, little));
      expect(cursor().unsigned(2)).toBe(BigInt(view.getUint16(0, little)));
    }),
  );
});

test('LEB128 numbers survive a round trip', () => {
  const upTo = (bits: bigint) => fc.bigInt(-(1n << bits), 1n << bits);
  fc.assert(
    fc.property(fc.oneof(upTo(8n), upTo(30n), upTo(52n), upTo(63n)), (value) => {
      const magnitude = value < 0n ? -value : value;
      expect(new Cursor(leb(value, true)).slebBig()).toBe(value);
      expect(new Cursor(leb(magnitude, false)).ulebBig()).toBe(magnitude);
      if (magnitude >= 1n << 53n) return;
      expect(new Cursor(leb(value, true)).sleb()).toBe(Number(value));
      expect(new Cursor(leb(magnitude, false)).uleb()).toBe(Number(magnitude));
    }),
  );
});

test('nothing is read past the end, even where the array goes on', () => {
  const limited = () => new Cursor(new Uint8Array(64).fill(0x80)).sub(3);
  expect(() => limited().u32()).toThrow(CorruptData);
  expect(() => limited().uleb()).toThrow(CorruptData);
  expect(() => limited().cString()).toThrow(CorruptData);
  for (const length of [4, -1, NaN, 2 ** 64]) {
    expect(() => limited().take(length)).toThrow(CorruptData);
  }
  expect(() => new Cursor(new Uint8Array(64).fill(0x80)).ulebBig()).toThrow(/impossibly long/);
});
