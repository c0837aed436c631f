import fc from 'fast-check';
import { expect, test } from 'vitest';
import { idleLoopAt, straightFrom } from './code-paths';
import { assertionIn } from './source-assertion';

test.each([
  ['configASSERT( ( a & 3 ) == 0 );', '( a & 3 ) == 0'],
  ['if (x) assert(strcmp(s, "/* )") /* why */ == 0); // assert(no)', 'strcmp(s, "/* )") == 0'],
  ['assert(a); NRFX_ASSERT(b);', 'a, or b'],
  ['assert_chip_select(1); CS_DEASSERT(); static_assert(1);', undefined],
  ['/* configASSERT(x); */ puts("assert(y)");', undefined],
  ['configASSERT(unfinished', undefined],
])('%s', (line, expression) => {
  expect(assertionIn(`int x;\r\n${line}\r\n`, 2)?.expression).toBe(expression);
});

test('an assertion is found from each of its lines, whatever is around it', () => {
  const others = fc.array(
    fc.constantFrom('', 'f(1);', '/* ( */', '// "', "c = '(';", 'assert(z);'),
  );
  fc.assert(
    fc.property(others, others, fc.nat(2), (before, after, within) => {
      const source = [...before, 'configASSERT(a &&', '  (b ||', '  c));', ...after].join('\n');
      expect(assertionIn(source, before.length + 1 + within)).toMatchObject({
        expression: 'a && (b || c)',
        line: before.length + 1,
      });
    }),
  );
});

test('any bytes decode, and the walks through them end', () => {
  fc.assert(
    fc.property(fc.uint8Array({ minLength: 2, maxLength: 64 }), (bytes) => {
      const read = (at: bigint, length: number) =>
        at < 0n ? new Uint8Array() : bytes.subarray(Number(at), Number(at) + length);
      for (const { address, next, run } of straightFrom({ read }, 0n)) {
        expect([2n, 4n]).toContain(next - address);
        run?.([1n, 2n]);
      }
      expect(idleLoopAt({ read }, 0n)?.some(({ flow }) => flow === 'call')).toBeFalsy();
    }),
  );
});
