import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Scrollback } from './scrollback';

it('holds a copy of the last bytes, however they came', () => {
  fc.assert(
    fc.property(fc.array(fc.uint8Array({ maxLength: 40, size: 'max' })), (pieces) => {
      const scrollback = new Scrollback(16);
      scrollback.append(Uint8Array.of(1, 2, 3));
      scrollback.clear();
      const all = Buffer.concat(pieces);
      for (const piece of pieces) {
        const lent = piece.slice();
        scrollback.append(lent);
        lent.fill(0);
      }
      expect([...scrollback.read()]).toEqual([...all.subarray(-16)]);
    }),
  );
});
