import { expect, it, onTestFinished, vi } from 'vitest';
import { keepPrompt } from './console-prompt';

const COLOURED = '\x1b[1;32mgdb> \x1b[0m';

function consoleAt(prompt: string) {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  let listener: (data: Uint8Array) => void = () => {};
  const idle = { write() {}, resize() {}, setPaused() {}, drain() {} };
  let screen = '';
  const device = keepPrompt({ ...idle, onData: (given) => (listener = given) });
  device.onData((data) => (screen += Buffer.from(data).toString()));
  const print = (text: string) => {
    listener(Buffer.from(text));
    vi.runAllTimers();
  };
  const press = (key: string, echo = key) => {
    device.write(key);
    print(echo);
  };
  print(`\x1b[?2004h${prompt}`);
  return { print, press, sinceErasing: () => screen.split('\r\x1b[K').at(-1) };
}

it.each([
  ['(gdb) ', ''],
  ['(gdb) ', '\r\x1b[K\r(gdb) '],
  [COLOURED, ''],
])('keeps the prompt %j below news, after the redraw %j', (prompt, redraw) => {
  const { print, sinceErasing } = consoleAt(prompt);
  if (redraw) print(redraw);
  print('[New Thread]\r\n');
  expect(sinceErasing()).toBe(`[New Thread]\r\n${prompt}`);
});

it('keeps a half-typed line below news, until it is entered', () => {
  const { print, press, sinceErasing } = consoleAt('(gdb) ');
  for (const key of 'p é') press(key);
  print('[New Thread]');
  print('\r\n');
  press('x');
  press('\r', '\r\n$1 = 2\r\n\x1b[?2004h(gdb) ');
  expect(sinceErasing()).toBe('[New Thread]\r\n(gdb) p éx\r\n$1 = 2\r\n\x1b[?2004h(gdb) ');
  print('[Thread exited]\r\n');
  expect(sinceErasing()).toBe('[Thread exited]\r\n(gdb) ');
});
