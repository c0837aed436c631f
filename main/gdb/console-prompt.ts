import { stripVTControlCharacters } from 'node:util';
import type { TerminalDevice } from '../../app/engine';

/** Readline turns bracketed paste on just before it prints a prompt. */
const PROMPT_START = '\x1b[?2004h';
const ERASE_LINE = Buffer.from('\r\x1b[K');
/** Text, Backspace and the arrows. Any other key may make readline leave the line. */
// eslint-disable-next-line no-control-regex -- these are a terminal's keys
const EDITS_LINE = /^([^\x00-\x1f]|\x1b[[O][A-DFH])+$/;
const ECHO_MS = 1000;
const NO_ECHO = { keys: 0, until: -Infinity };
const QUIET_MS = 30;
const TAIL = 400;

/** The last key's echo may come in pieces. */
const expecting = (keys: number) => ({
  keys,
  until: performance.now() + (keys > 0 ? ECHO_MS : QUIET_MS),
});

/**
 * gdb prints news of the program after its prompt, and then no new prompt, so the console looks
 * stuck. This keeps the prompt, and what has been typed at it, below such news. It types nothing
 * into gdb.
 */
export function keepPrompt(device: TerminalDevice): TerminalDevice {
  const listeners: ((data: Uint8Array) => void)[] = [];
  const show = (data: Uint8Array) => listeners.forEach((listener) => listener(data));
  /** The first prompt that gdb rested at. Questions and nested prompts are left alone. */
  let prompt: string | undefined;
  let state: 'away' | 'shown' | 'erased' = 'away';
  /** What readline has drawn after the prompt. */
  let typed = '';
  /** The keys that readline has yet to draw, and until when its drawing is expected. */
  let echo = NO_ECHO;
  let tail = '';
  let timer: NodeJS.Timeout | undefined;

  const settle = () => {
    clearTimeout(timer);
    const last = tail.slice(tail.lastIndexOf(PROMPT_START) + PROMPT_START.length);
    const isAtRest = /^[^\n]+ $/.test(stripVTControlCharacters(last));
    if (!prompt && tail.includes(PROMPT_START) && isAtRest) [prompt, state] = [last, 'shown'];
    if (!prompt || state !== 'erased' || !tail.endsWith('\n')) return;
    show(Buffer.from(prompt + typed, 'latin1'));
    state = 'shown';
  };

  device.onData((data) => {
    const isEcho = performance.now() < echo.until && !data.includes(0x0a);
    if (state === 'shown' && isEcho) {
      typed += Buffer.from(data).toString('latin1');
      echo = expecting(Math.max(0, echo.keys - 1));
    } else if (state === 'shown') {
      echo = NO_ECHO;
      show(ERASE_LINE);
      state = 'erased';
    }
    show(data);
    tail = (tail + Buffer.from(data.subarray(-TAIL)).toString('latin1')).slice(-TAIL);
    // Readline also draws the prompt again when the terminal is resized.
    const isRedrawn = state === 'erased' && tail.replace(/\r/g, '').endsWith(`\x1b[K${prompt}`);
    if (prompt && (isRedrawn || tail.endsWith(PROMPT_START + prompt)))
      [state, typed] = ['shown', ''];
    clearTimeout(timer);
    timer = setTimeout(settle, QUIET_MS);
  });

  return {
    ...device,
    onData: (listener) => void listeners.push(listener),
    write(data) {
      settle();
      const isEdit = state === 'shown' && EDITS_LINE.test(data);
      const waiting = performance.now() < echo.until ? echo.keys : 0;
      echo = isEdit ? expecting(waiting + 1) : NO_ECHO;
      if (!isEdit) state = 'away';
      device.write(data);
    },
  };
}
