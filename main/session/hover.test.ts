import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, it, onTestFinished } from 'vitest';
import { hoveredValue } from '../../app/hover/hovered-value';
import { SourceNames } from '../../app/hover/source-names';
import { fixture } from '../../e2e/support/compile';
import { ENGINES, stopInBoth } from '../../e2e/support/values';

const MARKED = /(\/\*=([^*]*)\*\/)((?:::)?\w+(?:(?:\.|->)\w+\b(?!\()|\[\w+\])*)/g;

it.each(['names.cpp', 'names.rs'])(
  'a hover means what the name does there, in %s',
  async (name) => {
    const both = await stopInBoth(name);
    onTestFinished(async () => void (await both.close()));
    const path = fixture(`values/${name}`);
    const source = readFileSync(path, 'utf8');
    for (const engine of ENGINES) {
      const { ask, at, expressionOf } = both[engine];
      const { generation } = at(1);
      const frames = async (count: number) =>
        ask.frames({ generation, threadId: 1, from: 0, count });
      const stop = {
        threadId: 1,
        selected: (await frames(2)).frames[1]!,
        frames,
        expressionOf,
        locals: async ({ level }: { level: number }) => ask.locals(at(level)),
        evaluate: async ({ level }: { level: number }, expression: string) =>
          ask.evaluate({ ...at(level), expression, allowCalls: false }),
      };
      const [wanted, shown]: [string[], string[]] = [[], []];
      for (const [index, text] of source.split('\n').entries()) {
        for (const { 1: mark = '', 2: value, 3: expression = '', index: start } of text.matchAll(
          MARKED,
        )) {
          const place = { path, line: index + 1, column: start + mark.length + 1 };
          const found = await hoveredValue({ ...place, expression }, source, stop);
          const label = `${engine} ${place.line}:${place.column} ${expression} = `;
          wanted.push(label + value);
          shown.push(label + (found?.value ?? ''));
        }
      }
      expect(shown).toEqual(wanted);
      expect(shown.length).toBeGreaterThan(15);
    }
  },
);

it('finds a meaning or none in any text', () => {
  const words =
    'x x x int let for if else fn struct ( ) { } [ ] < > , ; : :: = => | * & " /* \n'.split(' ');
  fc.assert(
    fc.property(
      fc.array(fc.constantFrom(...words), { size: 'medium' }),
      fc.constantFrom('a.c', 'a.rs'),
      (parts, path) => {
        const source = parts.join(' ');
        const names = SourceNames.of(path, source)!;
        for (const [index, text] of source.split('\n').entries()) {
          for (const { index: start } of text.matchAll(/x/g)) {
            const declaration = names.meaningAt(index + 1, start + 1, [1])?.declaration;
            expect(declaration?.line ?? 0).toBeLessThanOrEqual(index + 1);
          }
        }
      },
    ),
  );
});
