import { expect, it, vi } from 'vitest';
import { keepPrompt } from './console-prompt';

it.each(['', '\r\x1b[K\r(gdb) '])('keeps the prompt below news, after the redraw %j', (redraw) => {
  vi.useFakeTimers();
  let print: (data: Uint8Array) => void = () => {};
  const idle = { write() {}, resize() {}, setPaused() {}, drain() {} };
  let screen = '';
  keepPrompt({ ...idle, onData: (listener) => (print = listener) }).onData(
    (data) => (screen += Buffer.from(data).toString()),
  );
  for (const text of ['\x1b[?2004h(gdb) ', redraw, '[New Thread]\r\n'].filter(Boolean)) {
    print(Buffer.from(text));
    vi.runAllTimers();
  }
  vi.useRealTimers();
  expect(screen.split('\x1b[K').at(-1)).toBe('[New Thread]\r\n(gdb) ');
});
