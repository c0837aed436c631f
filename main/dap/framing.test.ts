import fc from 'fast-check';
import { expect, test } from 'vitest';
import { UserError } from '../../app/errors';
import { Framing } from './framing';

test('finds every message, however the stream is cut and whatever lies between them', () => {
  const junk = fc.constantFrom('', '\r\n', '"}', 'Content-Length: x\r\n\r\n{}', '#'.repeat(3000));
  const header = fc.constantFrom('Content-Length: N\r\n\r\n', 'content-length:N\nX: y\n\n');
  const message = fc.tuple(junk, header, fc.string({ unit: 'grapheme' }));
  fc.assert(
    fc.property(fc.array(message), fc.integer({ min: 1, max: 5000 }), (messages, size) => {
      const framed = messages.map(
        ([before, head, body]) => before + head.replace('N', `${Buffer.byteLength(body)}`) + body,
      );
      const [stream, framing] = [Buffer.from(framed.join('')), new Framing()];
      const found = [];
      for (let at = 0; at < stream.length; at += size)
        found.push(...framing.push(stream.subarray(at, at + size)));
      expect(found).toEqual(messages.map(([, , body]) => body));
    }),
  );
});

test('refuses a huge message without waiting for it', () => {
  const stream = 'Content-Length: 99999999999\r\n\r\n{"a":Content-Length: 2\r\n\r\n{}';
  expect(new Framing().push(Buffer.from(stream))).toEqual([expect.any(UserError), '{}']);
});
