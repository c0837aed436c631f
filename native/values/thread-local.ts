import { Unavailable, UnreadableMemory } from '../dwarf/location';
import { integerOfBytes } from '../dwarf/reader';
import { isX86, type ProgramFrame, type ProgramModule } from './program';

const MOST_LIBRARIES = 10_000;

const notFound = () => new Unavailable('error: Cannot find thread-local storage');

const alignUp = (value: bigint, alignment: bigint) =>
  alignment > 1n ? ((value + alignment - 1n) / alignment) * alignment : value;

function readInteger({ machine, program }: ProgramFrame, address: bigint, size: number): bigint {
  const bytes = machine.memory.read(address, size);
  if (bytes.length < size) throw new UnreadableMemory(address);
  return integerOfBytes(bytes, program.architecture.littleEndian);
}

function readWord(frame: ProgramFrame, table: bigint, index: bigint): bigint {
  const { addressSize } = frame.program.architecture;
  const address = BigInt.asUintN(8 * addressSize, table + index * BigInt(addressSize));
  return readInteger(frame, address, addressSize);
}

/** glibc keeps the number in its `link_map`, and publishes the field's offset for debuggers. */
function moduleNumberOf(frame: ProgramFrame, module: ProgramModule): bigint {
  const { program } = frame;
  const rendezvous = program.addressOfSymbol('_r_debug');
  const field = program.addressOfSymbol('_thread_db_link_map_l_tls_modid');
  if (rendezvous === undefined || field === undefined) throw notFound();
  const fieldOffset = readInteger(frame, field + 8n, 4);
  let link = readWord(frame, rendezvous, 1n);
  for (let left = MOST_LIBRARIES; link !== 0n && left > 0; left--) {
    if (readWord(frame, link, 0n) === module.loadBias)
      return readWord(frame, link + fieldOffset, 0n);
    link = readWord(frame, link, 3n);
  }
  throw notFound();
}

/** Where this thread's copy of a module's thread-local variables starts. */
export function threadLocalBlockOf(frame: ProgramFrame, module: ProgramModule): bigint {
  const { threadPointer, program } = frame;
  const { architecture } = program;
  const { addressSize } = architecture;
  const segment = module.threadLocalSegment;
  if (!threadPointer || !segment) throw notFound();

  // The ABI fixes the program's block: below the thread pointer on x86, above it on Arm.
  if (module === program.modules[0]) {
    return isX86(architecture)
      ? threadPointer - alignUp(segment.size, segment.alignment)
      : threadPointer + alignUp(BigInt(2 * addressSize), segment.alignment);
  }
  const blocks = readWord(frame, threadPointer, isX86(architecture) ? 1n : 0n);
  const moduleNumber = moduleNumberOf(frame, module);
  const isListed = moduleNumber > 0n && moduleNumber <= readWord(frame, blocks, -2n);
  const block = isListed ? readWord(frame, blocks, 2n * moduleNumber) : 0n;
  if (block === 0n || BigInt.asIntN(8 * addressSize, block) === -1n) {
    throw new Unavailable('error: This thread has not used the variable yet');
  }
  return block;
}
