import type { PlainVariable } from './plain-gdb';

const ATOM =
  /"(?:[^"\\]|\\.)*"?|'(?:[^'\\]|\\.\d*)'|<optimized out>|(?<![\w.$#])(?:-?\d[\w.+-]*|true\b|false\b)/g;
const IS_CUT = /…|\.\.\./;
/** Text of this length is not found in another by chance. */
const LONG = 24;
const IS_FAILURE = /^<error/;
/** What the window leaves out on purpose: sizes to spare, virtual tables, names of types. */
const INCIDENTAL =
  /, capacity -?\d+|\(size=\d+\)|_vptr[.$]\w+ = 0x\w+|^@0x\w+: |(, )?'\\000'( <repeats \d+ times>)?/g;

/** The numbers and strings in a value's text, which stay the same however it is laid out. */
function atomsOf(text: string): string[] {
  const whole = text.replace(/(?<=[{ ])-?\d\w*\.\.\.$/, '');
  return [...whole.matchAll(ATOM)]
    .map(([atom]) => atom.replace(/(\\000)+"$/, '"'))
    .filter((atom) => atom !== '""');
}

const isStartOf = (part: string, whole: string) =>
  part === whole || (part.startsWith('"') && whole.startsWith(part.replace(/…?"?$/, '')));

function isAmong(part: string[], whole: string[]): boolean {
  let at = 0;
  for (const atom of whole) if (at < part.length && isStartOf(part[at]!, atom)) at++;
  return at === part.length;
}

function agrees(shown: string, printed: string): boolean {
  if (IS_FAILURE.test(printed)) return false;
  const [ours, theirs] = [shown, printed.replace(INCIDENTAL, '')].map(atomsOf) as [
    string[],
    string[],
  ];
  if (ours.length + theirs.length === 0) return printed.includes(shown.split(/\W/)[0]!);
  return isAmong(ours, atomsOf(printed)) && (IS_CUT.test(shown) || isAmong(theirs, ours));
}

/** Whether a row says what gdb prints: nothing else, and all of it unless it is marked as cut. */
export function showsValue(shown: string, isProblem: boolean, { texts }: PlainVariable): boolean {
  if (isProblem && texts.some((text) => text.includes('<error'))) return true;
  return texts.some((text) => text === shown || agrees(shown, text));
}

/** Whether a row under an opened one is a part of what gdb prints for it, or for its target. */
export function showsPart(shown: string, { texts, targets = [] }: PlainVariable): boolean {
  const start = shown.split(IS_CUT)[0]!;
  if (start.length > LONG && [...texts, ...targets].some((text) => text.includes(start)))
    return true;
  const character = /^-?\d+ '(.+)'$/.exec(shown)?.[1];
  if (character && [...texts, ...targets].some((text) => `${text}\\000`.includes(character)))
    return true;
  return [...texts, ...targets].some((whole) => isAmong(atomsOf(shown), atomsOf(whole)));
}
