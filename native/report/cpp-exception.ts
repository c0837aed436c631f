import { hexOfBytes } from '../binary/hex';
import { readString, readWord, readWords } from '../binary/words';
import { demangle } from '../demangle/demangle';
import type { Evidence } from './evidence';

/** In libstdc++'s `__cxa_exception`, by address size. The thrown type is its first word. */
const LAYOUT = { 4: { vendor: 48n, object: 80n }, 8: { vendor: 80n, object: 112n } };
/** "GNUCC++\0", as a little-endian integer. */
const VENDOR = '002b2b4343554e47';
const THREAD_LOCAL_WORDS = 512;
const MAX_BASE_CLASSES = 8;
/** These keep the text of `what()` right after their vtable pointer. */
const CLASSES_WITH_TEXT = ['St13runtime_error', 'St11logic_error'];

/**
 * The exception that the thread is handling. libstdc++ points to it from a thread-local variable
 * that has no symbol, so this looks for such a pointer on both sides of the thread pointer.
 */
export function currentException({ process, registers }: Evidence) {
  const { memory, architecture } = process;
  const threadPointer = registers.get(architecture.threadPointer);
  if (!threadPointer) return undefined;
  const size = BigInt(architecture.addressSize);
  const layout = LAYOUT[architecture.addressSize];
  const word = (address: bigint) => readWord(memory, architecture, address) ?? 0n;

  const below = Array.from({ length: THREAD_LOCAL_WORDS }, (_, i) =>
    word(threadPointer - BigInt(i + 1) * size),
  );
  const exception = [
    ...below,
    ...readWords(memory, architecture, threadPointer, below.length),
  ].find((pointer) => pointer && hexOfBytes(memory.read(pointer + layout.vendor, 8)) === VENDOR);
  if (!exception) return undefined;

  // A type_info holds its name, then its base class if it has exactly one.
  const names: string[] = [];
  for (let type = word(exception); names.length < MAX_BASE_CLASSES; type = word(type + 2n * size)) {
    const name = readString(memory, word(type + size));
    if (!name) break;
    names.push(name.replace(/^\*/, ''));
  }
  if (!names[0]) return undefined;
  const hasText = names.some((name) => CLASSES_WITH_TEXT.includes(name));
  return {
    type: demangle(`_ZTS${names[0]}`).replace('typeinfo name for ', ''),
    what: hasText ? readString(memory, word(exception + layout.object + size)) : undefined,
  };
}
