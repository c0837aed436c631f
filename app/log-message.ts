import { UserError } from './errors';

const VALUE = /\{\{|\}\}|\{([^{}]+)\}/g;

/** Turns `n is {n}` into dprintf's format and arguments. Text in that form already is kept. */
export function toDprintfFormat(message: string): string {
  return message.trimStart().startsWith('"') ? message.trim() : messageToDprintfFormat(message);
}

/** The same, for a message that is text even if it begins with a quote. */
export function messageToDprintfFormat(message: string): string {
  if (/[{}]/.test(message.replace(VALUE, ''))) {
    throw new UserError('A brace in the message has no partner. Write {{ or }} for a plain brace.');
  }
  const values: string[] = [];
  const pieces = message.split(/(\{\{|\}\}|\{[^{}]+\})/).map((piece) => {
    if (piece === '{{' || piece === '}}') return piece[0];
    if (!piece.startsWith('{')) return piece.replace(/["\\]/g, '\\$&').replaceAll('%', '%%');
    values.push(`, $_as_string(${piece.slice(1, -1)})`);
    return '%s';
  });
  return `"${pieces.join('')}\\n"${values.join('')}`;
}

/** The inverse, for a format that `toDprintfFormat` could have made. */
export function toLogMessage(format: string): string {
  const message = messageOfFormat(format);
  return message === undefined || message.trimStart().startsWith('"') ? format : message;
}

/** The message that `messageToDprintfFormat` made a format of, if there is one. */
export function messageOfFormat(format: string): string | undefined {
  const match = /^"((?:[^"\\]|\\["\\])*)\\n"((?:, ?\$_as_string\(.*\))?)$/s.exec(format);
  if (!match) return undefined;
  const values = match[2]!.split(/, ?\$_as_string\(/).map((value) => value.slice(0, -1));
  let next = 1;
  const message = match[1]!.replace(/%[%s]|\\.|[{}]/g, (piece) => {
    if (piece === '%s') return `{${values[next++]}}`;
    return piece[1] ?? piece + piece;
  });
  const spaced = format.replace(/,(?=\$_as_string)/g, ', ');
  try {
    return messageToDprintfFormat(message) === spaced ? message : undefined;
  } catch {
    return undefined;
  }
}
