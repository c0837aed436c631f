import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { compileTo, scratchFolder } from './compile';

/** A program with that many C++ functions. They are written in assembly, which builds in seconds. */
export function manySymbols(count: number): string {
  const folder = scratchFolder();
  const part = (word: string) => `${word.length}${word}`;
  const functions = Array.from({ length: count }, (_, at) => {
    const scope = part(`module${at % 97}`) + part(`Widget${at % 1009}`);
    const name = `_ZN${scope}${part(`handle${at}`)}ERKSt6vectorIiSaIiEEPKc`;
    return `.globl ${name}\n.type ${name}, @function\n${name}: ret\n.size ${name}, 1\n`;
  });
  const source = join(folder, 'many.s');
  const main = '.section .note.GNU-stack, ""\n.text\n.globl main\nmain: ret\n';
  writeFileSync(source, main + functions.join(''));
  return compileTo(join(folder, 'many'), source);
}
