import { readString, readWords } from '../binary/words';
import { rangeAt } from '../binary/search';
import type { Memory } from '../machine';
import type { CoreFile } from './core-file';
import { Auxiliary } from './process-notes';

/** How far below the random bytes the auxiliary vector can start. */
const MAX_VECTOR_DISTANCE = 16 << 10;
const MAX_POINTERS = 1 << 16;
const MAX_LENGTH = 64 << 10;

const quoted = (word: string) =>
  /^[\p{L}\p{N}_@%+=:,./-]+$/u.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;

/**
 * The kernel starts a process with argc, argv, the environment's pointers and the auxiliary vector
 * in a row on its stack. The note's copy of that vector shows where, and argc is found below it.
 */
function argumentPointers({ notes, regions, architecture }: CoreFile, memory: Memory) {
  const above = notes.auxiliary.get(Auxiliary.random);
  const stack = above === undefined ? undefined : rangeAt(regions, above);
  if (!above || !stack || !notes.auxiliaryBytes) return undefined;
  const size = architecture.addressSize;
  const below = (address: bigint, most: number) => Math.min(most, Number(address - stack.start));

  const searched = below(above, MAX_VECTOR_DISTANCE);
  const area = Buffer.from(memory.read(above - BigInt(searched), searched));
  const found = area.lastIndexOf(notes.auxiliaryBytes.subarray(0, 8 * size));
  if (found < 0) return undefined;
  const vector = above - BigInt(searched - found);
  // ARM's start-up code overwrites argc with the address of argv.
  const isInPlaceOfArgc = (word: bigint) =>
    (word > 0n && word < MAX_POINTERS) || (word >= stack.start && word < vector);

  for (let count = 256; count <= MAX_POINTERS; count *= 16) {
    const available = Math.floor(below(vector, count * size) / size);
    const words = readWords(memory, architecture, vector - BigInt(available * size), available);
    const argc = words.findLastIndex(isInPlaceOfArgc);
    if (argc >= 0) return words.slice(argc + 1, words.indexOf(0n, argc));
  }
  return undefined;
}

/** The whole command line, quoted for a shell. If the stack is lost, the note's 80 characters. */
export function commandLineOf(core: CoreFile, memory: Memory): string | undefined {
  // getopt shuffles the pointers, but the strings stay in the order that they were typed in.
  const pointers = argumentPointers(core, memory)?.sort((a, b) => Number(a - b));
  let line = '';
  for (const pointer of pointers ?? []) {
    const word = readString(memory, pointer);
    if (word === undefined) return core.notes.shortCommandLine;
    line += (line && ' ') + quoted(word);
    if (line.length > MAX_LENGTH) return `${line} …`;
  }
  return line || core.notes.shortCommandLine;
}
