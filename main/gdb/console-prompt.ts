import type { TerminalDevice } from '../../app/engine';

/** Readline turns bracketed paste on just before it prints a prompt. */
const PROMPT_START = '\x1b[?2004h';
const ERASE_LINE = Buffer.from('\r\x1b[K');
const QUIET_MS = 30;
const TAIL = 400;

/**
 * gdb prints news of the program after its prompt, and then no new prompt, so the console looks
 * stuck. This keeps an empty prompt below such news. It types nothing into gdb.
 */
export function keepPrompt(device: TerminalDevice): TerminalDevice {
  const listeners: ((data: Uint8Array) => void)[] = [];
  const show = (data: Uint8Array) => listeners.forEach((listener) => listener(data));
  /** The first prompt that gdb rested at. Questions and nested prompts are left alone. */
  let prompt: string | undefined;
  let state: 'away' | 'shown' | 'erased' = 'away';
  let tail = '';
  let timer: NodeJS.Timeout | undefined;

  const settle = () => {
    clearTimeout(timer);
    const last = tail.slice(tail.lastIndexOf(PROMPT_START) + PROMPT_START.length);
    if (!prompt && tail.includes(PROMPT_START) && /^[^\n]+ $/.test(last))
      [prompt, state] = [last, 'shown'];
    if (!prompt || state !== 'erased' || !tail.endsWith('\n')) return;
    show(Buffer.from(prompt, 'latin1'));
    state = 'shown';
  };

  device.onData((data) => {
    if (state === 'shown') {
      show(ERASE_LINE);
      state = 'erased';
    }
    show(data);
    tail = (tail + Buffer.from(data.subarray(-TAIL)).toString('latin1')).slice(-TAIL);
    // Readline also draws the prompt again when the terminal is resized.
    const isRedrawn = state === 'erased' && tail.replace(/\r/g, '').endsWith(`\x1b[K${prompt}`);
    if (prompt && (isRedrawn || tail.endsWith(PROMPT_START + prompt))) state = 'shown';
    clearTimeout(timer);
    timer = setTimeout(settle, QUIET_MS);
  });

  return {
    ...device,
    onData: (listener) => void listeners.push(listener),
    write(data) {
      // From the first key on, the line is readline's to draw.
      settle();
      state = 'away';
      device.write(data);
    },
  };
}
