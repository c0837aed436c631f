import { appendFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { compileTo, scratchFolder } from './compile';

/** A source file of that many C++ functions. It is assembly, which builds in seconds. */
export function manyFunctions(count: number): string {
  const part = (word: string) => `${word.length}${word}`;
  const functions = Array.from({ length: count }, (_, at) => {
    const scope = part(`module${at % 97}`) + part(`Widget${at % 1009}`);
    const name = `_ZN${scope}${part(`handle${at}`)}ERKSt6vectorIiSaIiEEPKc`;
    return `.globl ${name}\n.type ${name}, @function\n${name}: ret\n.size ${name}, 1\n`;
  });
  const source = join(scratchFolder(), 'many.s');
  writeFileSync(source, `.section .note.GNU-stack, ""\n.text\n${functions.join('')}`);
  return source;
}

/** A program that has those and nothing else. */
export function manySymbols(count: number): string {
  const source = manyFunctions(count);
  appendFileSync(source, '.globl main\nmain: ret\n');
  return compileTo(join(scratchFolder(), 'many'), source);
}
