import type { Reading } from '../../app/crash-report';
import { readAbort } from './abort-readings';
import type { Evidence } from './evidence';
import { readBusError, readSegmentationFault } from './memory-readings';

const FRAMES_TO_SEARCH = 64;

function readSent({ signal, process }: Evidence): Reading | undefined {
  const { senderId, name } = signal;
  if (senderId === undefined) return undefined;
  const isOwn = senderId === process.core.notes.processId;
  const other = senderId ? `process ${senderId}` : 'another process';
  const text = isOwn
    ? `The program sent ${name} to itself.`
    : `${name} was sent by ${other}; no instruction faulted.`;
  return { kind: 'sent', text };
}

function readArithmetic({ signal }: Evidence): Reading | undefined {
  if (signal.code === 'FPE_INTDIV') {
    const text = 'Integer division by zero, or of the most negative integer by -1.';
    return { kind: 'arithmetic', text };
  }
  if (!signal.code?.startsWith('FPE_FLT')) return undefined;
  const text = 'A floating-point operation raised an exception that the program had enabled.';
  return { kind: 'arithmetic', text };
}

const X86_UD2 = [0x0f, 0x0b];

function readIllegalInstruction({ process, registers, signal }: Evidence): Reading | undefined {
  const { memory, architecture } = process;
  const code = memory.read(registers.get(architecture.pc) ?? 0n, X86_UD2.length);
  if (architecture.linkRegister === undefined && X86_UD2.every((byte, i) => code[i] === byte)) {
    const text =
      'The program reached a trap that the compiler put there: __builtin_trap, a failed check or undefined behaviour.';
    return { kind: 'trap', text };
  }
  if (signal.code === undefined) return undefined;
  const text = 'The processor refused an instruction. The program may be built for a newer one.';
  return { kind: 'illegal-instruction', text };
}

const FAULT_READERS: Record<string, (evidence: Evidence) => Reading | undefined> = {
  SIGSEGV: readSegmentationFault,
  SIGBUS: readBusError,
  SIGFPE: readArithmetic,
  SIGILL: readIllegalInstruction,
};

function readSignal(evidence: Evidence): Reading | undefined {
  const { signal, process } = evidence;
  const isFromOutside =
    (signal.senderId ?? process.core.notes.processId) !== process.core.notes.processId;
  if (signal.name === 'SIGABRT' && !isFromOutside) return readAbort(evidence) ?? readSent(evidence);
  return readSent(evidence) ?? FAULT_READERS[signal.name]?.(evidence);
}

/** Crash handlers often end by raising a signal of their own, which hides the first one. */
function handlerNote({ stack }: Evidence): string {
  const boundary = stack.sites.slice(0, FRAMES_TO_SEARCH).findIndex((site) => site.boundary);
  const interrupted = boundary < 0 ? undefined : stack.sites[boundary + 1];
  if (!interrupted) return '';
  const place = `${interrupted.function ?? 'the code'} (frame ${boundary + 1})`;
  return ` This was in the handler of an earlier signal, which had interrupted ${place}.`;
}

/** Says in plain words what happened, or nothing if the evidence does not show it. */
export function readingOf(evidence: Evidence): Reading | undefined {
  const reading = readSignal(evidence);
  return reading && { ...reading, text: reading.text + handlerNote(evidence) };
}
