import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder } from '../../e2e/support/compile';
import { FileSource } from '../binary/source';
import { TRACE_MAGIC, readDescription } from './description';
import { RawFrame } from './raw-frame';

const [NORMAL, FAST] = [1, 2];
/** Four bytes at address 0x1000. */
const MEMORY = Buffer.from('4d' + '0010000000000000' + '0400' + '2a000000', 'hex');

function frameOf(tracepoint: number, registerSize: number, rest = MEMORY): Buffer {
  const head = Buffer.alloc(6, 0);
  head.writeUInt16LE(tracepoint);
  head.writeUInt32LE(1 + registerSize + rest.length, 2);
  const registers = Buffer.alloc(registerSize).fill(7, 0, 40);
  return Buffer.concat([head, Buffer.from('R'), registers, rest]);
}

function load(register: string, features: string[], stated: number, frame: Buffer) {
  const lines = [
    `R ${stated.toString(16)}`,
    `tdesc <reg name="${register}"/>`,
    ...features.map((name) => `tdesc <feature name="org.gnu.gdb.i386.${name}"/>`),
    `tp T${NORMAL}:401000:E:0:0`,
    `tp T${FAST}:402000:E:0:0:F5`,
  ];
  const path = join(scratchFolder(), 'frame.tf');
  writeFileSync(path, Buffer.concat([Buffer.from(`${TRACE_MAGIC}${lines.join('\n')}\n\n`), frame]));
  const source = FileSource.open(path);
  const description = readDescription(source);
  const raw = new RawFrame(source, description, true);
  const outcome = raw.load(description.size);
  source.close();
  return { raw, outcome };
}

test.each([
  ['rax', ['avx', 'pkeys'], 820, 2500],
  ['rax', ['avx', 'avx512', 'pkeys'], 2420, 2500],
  ['rax', ['avx', 'mpx', 'pkeys'], 900, 2500],
  ['rax', ['avx', 'mpx', 'avx512'], 2496, 2416],
  ['rax', ['avx'], 816, 816],
  ['eax', ['avx', 'pkeys'], 444, 844],
])('a fast frame with %s and %j is read in either size', (register, features, stated, actual) => {
  const proper = frameOf(FAST, stated);
  for (const size of [stated, actual]) {
    const { raw, outcome } = load(register, features, stated, frameOf(FAST, size));
    expect(outcome).toBe('frame');
    expect(raw.bytes[raw.find(0x1000, 4)]).toBe(42);
    expect(Buffer.from(raw.fitted())).toEqual(proper);

    const outcomeWith = (rest: Buffer<ArrayBuffer>) =>
      load(register, features, stated, frameOf(FAST, size, rest)).outcome;
    expect(outcomeWith(Buffer.alloc(0))).toBe('frame');
    expect(outcomeWith(Buffer.alloc(MEMORY.length))).toBe('partial');
  }
  const normal = load(register, features, stated, frameOf(NORMAL, actual));
  expect(normal.outcome === 'frame').toBe(stated === actual);
});
