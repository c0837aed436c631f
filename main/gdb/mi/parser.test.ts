import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { MiParser, type MiValue } from './parser';
import { cli, flag, mi, within } from './quoting';

const parse = (text: string) => new MiParser().push(Buffer.from(text));

/** As gdb writes a string: bytes, with the unprintable ones in octal. */
function written(text: string): string {
  const escape = (byte: number) =>
    byte < 32 || byte > 126
      ? `\\${byte.toString(8).padStart(3, '0')}`
      : String.fromCharCode(byte).replace(/["\\]/, '\\$&');
  return `"${[...Buffer.from(text)].map(escape).join('')}"`;
}

function serialise(value: MiValue): string {
  if (typeof value === 'string') return written(value);
  if (Array.isArray(value)) return `[${value.map(serialise).join(',')}]`;
  return `{${Object.entries(value)
    .map(([key, inner]) => `${key}=${serialise(inner!)}`)
    .join(',')}}`;
}

const anyText = fc.string({ unit: 'binary' });
const { value: anyValue } = fc.letrec<{ value: MiValue }>((tie) => ({
  value: fc.oneof(
    { depthSize: 'small' },
    anyText,
    fc.array(tie('value'), { maxLength: 4 }),
    fc.dictionary(fc.stringMatching(/^[a-z][a-z-]{0,8}$/), tie('value'), { maxKeys: 4 }),
  ),
}));

describe('the MI parser', () => {
  it('gives back any records, however the stream is cut', () => {
    fc.assert(
      fc.property(
        fc.array(anyValue, { maxLength: 5 }),
        fc.array(fc.nat(40)),
        fc.constantFrom('\n', '\r\n'),
        (values, sizes, end) => {
          let rest = Buffer.from(
            values
              .map((value, token) => `${token}^done,v=${serialise(value)}${end}(gdb) ${end}`)
              .join(''),
          );
          const parser = new MiParser();
          const records = [...sizes, rest.length].flatMap((size) => {
            const chunk = rest.subarray(0, size);
            rest = rest.subarray(size);
            return parser.push(chunk);
          });
          expect(records).toEqual(
            values.map((v, token) => ({ type: 'result', token, name: 'done', data: { v } })),
          );
        },
      ),
      { numRuns: 300 },
    );
  });

  it('recovers on the line after any rubbish', () => {
    const rubbish = fc.string({ unit: fc.constantFrom(...'^*=~{}[],"\\a1 é') });
    fc.assert(
      fc.property(
        rubbish,
        (line) =>
          void expect(parse(`${line}\n~"next"\n`).at(-1)).toEqual({
            type: 'console',
            text: 'next',
          }),
      ),
      { numRuns: 1000 },
    );
    expect(parse(`^done,v=${'['.repeat(100_000)}\n`)[0]?.type).toBe('stray');
  });

  it('keeps repeated keys and keyless tuples', () => {
    expect(
      parse('^done,ids={id="1",id="2",id="3"},script={"a","b"},stack=[frame={n="0"}]\n')[0],
    ).toMatchObject({
      data: { ids: { id: ['1', '2', '3'] }, script: ['a', 'b'], stack: [{ n: '0' }] },
    });
  });

  it('reads bytes that are not UTF-8 as Latin-1', () => {
    expect(parse('~"caf\\351"\n')).toEqual([{ type: 'console', text: 'café' }]);
  });
});

describe('quoting', () => {
  it('makes one printable argument of any text', () => {
    fc.assert(
      fc.property(
        anyText.filter((text) => !text.includes('\0')),
        (text) => {
          const command = mi`-echo ${text}`;
          expect(command).toMatch(/^[ -~]+$/);
          expect(parse(`~${command.slice('-echo '.length)}\n`)).toEqual([
            { type: 'console', text },
          ]);
        },
      ),
      { numRuns: 500 },
    );
  });

  it('refuses what it cannot keep to one command', () => {
    expect(() => cli('print 1\nshell true')).toThrow('one line');
    expect(() => mi`-echo ${'a\0b'}`).toThrow('NUL');
    expect(() => flag('-t\n-gdb-exit')).toThrow();
  });

  it('puts the thread and frame before the arguments', () => {
    expect(within({ threadId: 2, level: 1 }, mi`-echo ${'$&'}`)).toBe(
      '-echo --thread 2 --frame 1 "$&"',
    );
  });
});
