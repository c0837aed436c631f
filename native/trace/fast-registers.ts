// Older gdbserver tells the fast tracepoints' library which of seven x86 register sets the
// processor has. Where it has none of them, as with protection keys and no MPX, the library takes
// the nearest. Its register blocks are then of another size than the file says, and gdb is lost.
import type { Description } from './description';

const MPX_SIZE = 80;
const AVX512_SIZE = { x86_64: 1600, i386: 320 };

/** The size that a fast tracepoint's register block has, if it has not the stated one. */
export function fastRegisterBlockSize({
  registerBlockSize,
  targetXml,
}: Pick<Description, 'registerBlockSize' | 'targetXml'>): number {
  const has = (feature: string) => targetXml.includes(`"org.gnu.gdb.i386.${feature}"`);
  const avx512 = AVX512_SIZE[targetXml.includes('"rax"') ? 'x86_64' : 'i386'];
  if (has('pkeys'))
    return registerBlockSize + (has('mpx') ? 0 : MPX_SIZE) + (has('avx512') ? 0 : avx512);
  return Math.max(0, registerBlockSize - (has('avx512') && has('mpx') ? MPX_SIZE : 0));
}
