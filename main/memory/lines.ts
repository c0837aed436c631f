import { utf16Order } from '../workspace/text-files';
import { type Line, badLine } from './records';

/** A few milliseconds of decoding. */
const SLICE_BYTES = 1 << 16;
/** A carriage return that ends a slice may be half of a line's end. */
const LINE_END = /\r\n|\r(?!$)|\n/;

/**
 * The lines of a hex file, a slice at a time, with the share of the file that has been read. Leaves
 * out blank lines, comments, and the Ctrl+Z with which DOS tools end a file.
 */
export function* linesOf(contents: Buffer): Generator<[lines: Line[], fraction: number]> {
  const order = utf16Order(contents);
  const decoder = new TextDecoder(order ? `utf-16${order}` : 'utf-8');
  let [rest, number] = ['', 0];
  for (let at = 0; at < contents.length; at += SLICE_BYTES) {
    if (rest.length > SLICE_BYTES) throw badLine({ text: rest, number: number + 1 }, 'is too long');
    const stream = at + SLICE_BYTES < contents.length;
    const slice = decoder.decode(contents.subarray(at, at + SLICE_BYTES), { stream });
    const texts = (rest + slice).replaceAll('\x1a', '').split(LINE_END);
    if (stream) rest = texts.pop()!;
    const lines = texts.map((text) => ({ text: text.trim(), number: ++number }));
    yield [lines.filter(({ text }) => text && !/^(#|;|\/\/)/.test(text)), at / contents.length];
  }
}
