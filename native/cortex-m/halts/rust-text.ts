import { isUtf8 } from 'node:buffer';
import { NO_BYTES } from '../../binary/source';
import { demangledName } from '../../demangle/demangle';
import { integerOfBytes } from '../../dwarf/reader';
import type { Scene } from './scene';

const LONGEST_TEXT = 400;
const MOST_PIECES = 16;
const UNREAD = '{…}';
const INTEGER = /\b([iu])(8|16|32|64|size)\b/;

/** A `&str`, if that is what the two words are. */
export function rustString(scene: Scene, address: bigint | undefined, length: bigint | undefined) {
  if (length === 0n) return '';
  if (!address || !length || length > LONGEST_TEXT) return undefined;
  const bytes = Buffer.from(scene.bytes(address, Number(length)));
  const isText = bytes.length === Number(length) && isUtf8(bytes) && !bytes.includes(0);
  return isText ? bytes.toString() : undefined;
}

/** An argument is a pointer and the function that prints it, whose name says its type. */
function argumentText(scene: Scene, list: bigint | undefined, index: number): string {
  const [value, printer] = list ? scene.words(list + BigInt(8 * index), 2) : [];
  if (!value || !printer) return UNREAD;
  const address = printer & ~1n;
  const symbol = demangledName(scene.firmware.symbolAt(address)?.name ?? '');
  const frames = scene.firmware.sourceFramesAt(address);
  if (/^<&str as |<str>$/.test(symbol) || frames.at(-1)?.function?.endsWith('<str>')) {
    const [text, length] = scene.words(value, 2);
    return rustString(scene, text, length) ?? UNREAD;
  }
  const isInteger = /^(<\w+ as core::fmt::\w+>|core::fmt::num::.*)::fmt$/.test(symbol);
  const [, sign, width] = (isInteger && INTEGER.exec(symbol)) || [];
  const size = (Number(width) || 32) / 8;
  const bytes = width ? scene.bytes(value, size) : NO_BYTES;
  if (bytes.length < size) return UNREAD;
  const bits = integerOfBytes(bytes, true);
  if (/Hex/.test(symbol)) return `0x${bits.toString(16)}`;
  return String(sign === 'i' ? BigInt.asIntN(8 * size, bits) : bits);
}

/** The newer form: one run of literal parts, each after its length, and of placeholders. */
function fromTemplate(scene: Scene, template: bigint, list: bigint): string | undefined {
  if (!scene.firmware.constantAt(template, 1, false).length) return undefined;
  if (list & 1n) return rustString(scene, template, list >> 1n);
  const bytes = Buffer.from(scene.bytes(template, LONGEST_TEXT));
  let [text, at, argument] = ['', 0, 0];
  while (at < bytes.length) {
    const code = bytes[at++]!;
    const half = () => bytes[at++]! | (bytes[at++]! << 8);
    if (code === 0) return argument > 0 ? text : undefined;
    if (code > 0x80 && code < 0xc0) return undefined;
    if (code <= 0x80) {
      const length = code === 0x80 ? half() : code;
      const part = rustString(scene, template + BigInt(at), BigInt(length));
      if (part === undefined) return undefined;
      [text, at] = [text + part, at + length];
    } else {
      // Flags, a width and a precision, each only if its bit is set, then which argument it is.
      at += 4 * (code & 1) + (code & 2) + ((code & 4) >> 1);
      if (code & 8) argument = half();
      text += argumentText(scene, list, argument++);
    }
  }
  return undefined;
}

/** The older form: three slices in any order, of literal parts, of arguments and of their options. */
function fromPieces(scene: Scene, words: bigint[]): string | undefined {
  const slices = [0, 2, 4].map((at) => ({ start: words[at] ?? 0n, count: Number(words[at + 1]) }));
  const usable = slices.filter(({ start, count }) => start && count > 0 && count <= MOST_PIECES);
  const isArguments = ({ start }: (typeof slices)[number]) => {
    const [, printer = 0n] = scene.words(start, 2);
    return !!(printer & 1n) && scene.firmware.symbolAt(printer - 1n)?.address === printer - 1n;
  };
  const list = usable.find(isArguments);
  for (const { start, count } of usable.filter((slice) => slice !== list)) {
    const parts = scene.words(start, 2 * count);
    const pieces = Array.from({ length: count }, (_, at) =>
      rustString(scene, parts[2 * at], parts[2 * at + 1]),
    );
    if (pieces.includes(undefined)) continue;
    const after = (at: number) =>
      at < (list?.count ?? 0) ? argumentText(scene, list!.start, at) : '';
    return pieces.map((piece, at) => piece! + after(at)).join('');
  }
  return undefined;
}

/** The text of a `core::fmt::Arguments`, with its integers and strings filled in. */
export function formattedMessage(scene: Scene, address: bigint | undefined): string | undefined {
  const words = address && address % 4n === 0n ? scene.words(address, 6) : [];
  if (words.length < 2) return undefined;
  // The newer form is two words, and what follows those may be left from an earlier call.
  const [first = 0n, second = 0n] = words;
  const startsWithPieces = second <= MOST_PIECES && fromPieces(scene, [first, second]);
  const newer = startsWithPieces ? undefined : fromTemplate(scene, first, second);
  return newer || fromPieces(scene, words) || undefined;
}
