import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { compile } from '../../../e2e/support/compile';
import { textAddressOf } from './library-range';

test("finds .text from either of gdb's ranges for a library", () => {
  const path = compile('tracing/library.c', { flags: ['-shared', '-fPIC'] });
  const sections = execFileSync('readelf', ['-SW', path], { encoding: 'utf8' });
  const [, address, size] = /\.text +PROGBITS +(\w+) \w+ (\w+)/.exec(sections)!;
  const base = 0x7fff_f7fb_0000n;
  const text = base + BigInt(`0x${address}`);
  expect(textAddressOf(path, { start: text, end: text + BigInt(`0x${size}`) })).toBe(text);
  expect(textAddressOf(path, { start: base, end: base + 0x5000n })).toBe(text);
  expect(textAddressOf('/absent.so', { start: base, end: base + 0x5000n })).toBe(base);
});
