import { UserError } from './errors';

/** Quotes a word so that a POSIX shell passes it on unchanged. */
export function quoteWord(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}

export function joinWords(words: string[]): string {
  return words.map(quoteWord).join(' ');
}

/** For a command pasted from a Makefile. A one-line field has made spaces of its line breaks. */
export const joinContinuedLines = (text: string) => text.replace(/\\\n|(?<=\s)\\\s/g, ' ');

/** Splits at spaces, with a shell's quotes and backslashes, and expands nothing. */
export function splitWords(line: string): string[] {
  const words: string[] = [];
  let word: string | undefined;
  const pieces = /([ \t\n]+)|'([^']*)'|"((?:[^"\\]|\\[^])*)"|\\([^])|(['"])|([^])/g;
  for (const [, space, single, double, escaped, unclosed, plain] of line.matchAll(pieces)) {
    if (unclosed)
      throw new UserError(`A ${unclosed} is never closed. Close it, or write \\${unclosed}.`);
    if (!space) {
      word = (word ?? '') + (single ?? double?.replace(/\\(["\\$`])/g, '$1') ?? escaped ?? plain);
    } else if (word !== undefined) {
      words.push(word);
      word = undefined;
    }
  }
  return word === undefined ? words : [...words, word];
}
