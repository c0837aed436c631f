import type { Reading } from '../../app/crash-report';
import { readString, readWord } from '../binary/words';
import { currentException } from './cpp-exception';
import type { Evidence } from './evidence';

/** The machinery of an abort is never deeper than this. */
const FRAMES_TO_SEARCH = 40;
/** The text follows the size of its allocation. */
const MESSAGE_OFFSET = 4n;

/** glibc keeps what it printed before aborting, so that a core can tell. */
function abortMessage({ process }: Evidence): string | undefined {
  const { program, memory, architecture } = process;
  const libc = program.modules.find(({ name }) => /^libc[.-]/.test(name)) ?? program.modules[0];
  const variable = libc?.symbolNamed('__abort_msg')?.address;
  const message = variable && readWord(memory, architecture, variable);
  return message ? readString(memory, message + MESSAGE_OFFSET)?.trim() : undefined;
}

export function readAbort(evidence: Evidence): Reading | undefined {
  const callers = evidence.stack.sites.slice(0, FRAMES_TO_SEARCH);
  const through = (pattern: RegExp) => callers.some((site) => pattern.test(site.function ?? ''));
  const message = abortMessage(evidence);

  if (
    through(/__assert_(perror_)?fail|__glibcxx_assert_fail/) ||
    message?.includes('Assertion `')
  ) {
    return { kind: 'assertion', text: 'An assertion failed, and the program aborted.', message };
  }
  if (through(/__stack_chk_fail/) || message?.includes('stack smashing')) {
    const text = 'The stack protector aborted the program: a buffer on the stack overflowed.';
    return { kind: 'stack-smashed', text, message };
  }
  if (message) {
    const isHeap = /free|malloc|realloc|munmap_chunk|corrupted/.test(message);
    const cause = isHeap ? 'the heap corrupt, or a bad pointer freed,' : 'a fatal error';
    return { kind: 'abort', text: `The C library found ${cause} and aborted.`, message };
  }
  if (through(/^std::sys::.*stack_overflow::imp::signal_handler/)) {
    const text = "Stack overflow: Rust's runtime caught it and aborted.";
    return { kind: 'stack-overflow', text };
  }
  if (through(/^(std|core)::panicking::/)) {
    return { kind: 'panic', text: 'A Rust panic aborted the program.' };
  }
  if (through(/^(std::terminate|__cxa_throw|__cxa_rethrow|__gxx_personality_v0)$/)) {
    const exception = currentException(evidence);
    if (!exception) return { kind: 'abort', text: 'std::terminate aborted the program.' };
    const text = `Uncaught C++ exception of type ${exception.type}: std::terminate aborted the program.`;
    return { kind: 'uncaught-exception', text, message: exception.what };
  }
  if (through(/^(__GI_)?abort$/)) return { kind: 'abort', text: 'The program called abort().' };
  return undefined;
}
