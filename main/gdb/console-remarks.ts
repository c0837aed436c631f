import { printable } from '../../app/crash-report-text';
import type { TerminalDevice } from '../../app/engine';
import type { MiConnection, MiReply, Outcome } from './mi/connection';
import { textsOf } from './mi/fields';
import type { MiCommand } from './mi/quoting';

const ERASE_LINE = '\r\x1b[K';
/** It comes before the first prompt, and drawn again it would take the remark with it. */
const RUB_OUT = '\x1b[A\x1b[K';
const LONGEST_LINE = 4096;
const UNFINISHED_LINE_MS = 50;

/** The window sends these in the user's name. All that they print would be seen in plain gdb. */
const LOADS =
  /^-interpreter-exec .*?"((with confirm off -- )?file|symbol-file|add-symbol-file|sharedlibrary) /;
/** What these print shows in the panels, or reaches the console by itself. Their warnings do not. */
const ACTS =
  /^-(exec|target)\b|^-interpreter-exec .*?"(target|starti|jump|return|record|monitor|detach|kill|generate-core-file|restore|source)\b/;

const OWN_MONITOR = /^-interpreter-exec .*?"mon\w* /;

const STEPS = /^-exec-(next|step|finish)/;
/** gdb tells the console of any other stop. */
const ENDS_OF_STEPS = ['end-stepping-range', 'function-finished'];
const FIRST_DISPLAY = /^\d+: /m;

const RUST_PRINTERS = 'gdb_load_rust_pretty_printers.py';
const RUST_PRINTERS_FOUND = "Loaded Rust's pretty-printers from rustc's own folder.";

function remarkOn(command: MiCommand, reply: MiReply, outcome: Outcome): string {
  // A gdb that fails inside says why to whichever command it was running.
  if (outcome === 'lost') return reply.log;
  // gdb has just warned that it cannot find them.
  if (command.includes(RUST_PRINTERS) && outcome === 'done') return RUST_PRINTERS_FOUND;
  if (LOADS.test(command)) return reply.transcript;
  // Why a breakpoint is pending shows beside it.
  if (command.startsWith('-break-')) return reply.log.startsWith('warning: ') ? reply.log : '';
  return ACTS.test(command) ? reply.log : '';
}

/** Calls back with what `display` prints at the end of each of the window's steps. */
function onDisplays(gdb: MiConnection, listener: (text: string) => void): void {
  let printed: string | undefined;
  gdb.on('finished', (command, _reply, outcome) => {
    if (STEPS.test(command) && outcome === 'done') printed = '';
  });
  gdb.on('output', (text) => printed !== undefined && (printed += text));
  gdb.on('async', (name, data) => {
    if (name !== 'stopped' || printed === undefined) return;
    const start = printed.search(FIRST_DISPLAY);
    if (start >= 0 && ENDS_OF_STEPS.includes(textsOf(data, 'reason').at(-1) ?? ''))
      listener(printed.slice(start).trimEnd());
    printed = undefined;
  });
}

/**
 * gdb sends what a command prints to the terminal that the command came from. This puts what the
 * user should read of ours into the console, above the line that is being typed.
 */
export function withRemarks(device: TerminalDevice, gdb: MiConnection): TerminalDevice {
  const listeners: ((data: Uint8Array) => void)[] = [];
  const show = (data: Uint8Array) => listeners.forEach((listener) => listener(data));
  let lastLine = Buffer.alloc(0);

  device.onData((data) => {
    const start = data.lastIndexOf(0x0a) + 1;
    const pieces = start > 0 ? [data.subarray(start)] : [lastLine, data];
    lastLine = Buffer.concat(pieces).subarray(-LONGEST_LINE);
    if (lastLine.indexOf(RUB_OUT) === 0) lastLine = lastLine.subarray(RUB_OUT.length);
    show(data);
  });
  const say = (remark: string) => {
    if (!remark) return;
    device.drain?.();
    const lines = remark.split('\n').map((line) => line.split('\t').map(printable).join('\t'));
    show(Buffer.concat([Buffer.from(`${ERASE_LINE}${lines.join('\r\n')}\r\n`), lastLine]));
  };
  gdb.on('finished', (command, reply, outcome) => say(remarkOn(command, reply, outcome).trimEnd()));
  onDisplays(gdb, say);

  // gdb sends a server's output to MI, even in answer to the console. It comes in any pieces.
  let unsaid = '';
  let timer: NodeJS.Timeout | undefined;
  const sayUpTo = (end: number) => {
    say(unsaid.slice(0, end).replaceAll('\r', '').trimEnd());
    unsaid = unsaid.slice(end);
  };
  gdb.on('target', (text, command) => {
    if (command && OWN_MONITOR.test(command)) return;
    unsaid += text;
    sayUpTo(unsaid.length > LONGEST_LINE ? unsaid.length : unsaid.lastIndexOf('\n') + 1);
    clearTimeout(timer);
    if (unsaid) timer = setTimeout(() => sayUpTo(unsaid.length), UNFINISHED_LINE_MS).unref();
  });

  return { ...device, onData: (listener) => void listeners.push(listener) };
}
