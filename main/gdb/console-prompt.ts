import type { TerminalDevice } from '../../app/engine';

/** Readline turns bracketed paste on just before it prints a prompt. */
const PROMPT_START = Buffer.from('\x1b[?2004h');
const ERASE_LINE = Buffer.from('\r\x1b[K');
const QUIET_MS = 30;
const NEWLINE = 0x0a;

/**
 * gdb prints news of the program after its prompt, and then no new prompt, so the console looks
 * stuck. This keeps an empty prompt below such news. It types nothing into gdb.
 */
export function keepPrompt(device: TerminalDevice): TerminalDevice {
  const listeners: ((data: Uint8Array) => void)[] = [];
  const show = (data: Uint8Array) => listeners.forEach((listener) => listener(data));
  let prompt: Buffer | undefined;
  let onScreen = false;
  let timer: NodeJS.Timeout | undefined;

  const redraw = () => {
    clearTimeout(timer);
    if (prompt && !onScreen) show(prompt);
    onScreen = true;
  };

  device.onData((data) => {
    clearTimeout(timer);
    const chunk = Buffer.from(data.buffer, data.byteOffset, data.length);
    const start = chunk.lastIndexOf(PROMPT_START);
    const rest = chunk.subarray(start + PROMPT_START.length);
    if (prompt?.length === 0 && start < 0) {
      // The prompt itself has come a moment after its start.
      prompt = chunk.includes(NEWLINE) ? undefined : chunk;
      return show(chunk);
    }
    if (prompt && onScreen) show(ERASE_LINE);
    show(chunk);
    if (start >= 0) prompt = rest.includes(NEWLINE) ? undefined : rest;
    onScreen = start >= 0 || (!!prompt && chunk.subarray(-prompt.length).equals(prompt));
    if (!onScreen && chunk.at(-1) === NEWLINE) timer = setTimeout(redraw, QUIET_MS);
  });

  return {
    ...device,
    onData: (listener) => void listeners.push(listener),
    write(data) {
      // From the first key on, the line is readline's to draw.
      redraw();
      prompt = undefined;
      device.write(data);
    },
  };
}
