// On x86-64 the fast tracepoints' library keeps its jump pads in the lowest 2 GB, which a jump from
// a position-independent program cannot reach. gdbserver takes the place from two of the library's
// variables, so pointing those at memory near the program makes fast tracepoints work there too.
import type { MiConnection } from '../mi/connection';
import { cli } from '../mi/quoting';

const START = '*(long *) &gdb_agent_gdb_jump_pad_buffer';
const END = '*(long *) &gdb_agent_gdb_jump_pad_buffer_end';
const SIZE = 20 * 4096;
const REACH = 1n << 31n;
const MMAP = '((long (*)(long, long, int, int, int, long)) mmap)';
/** Readable, writable and executable; private and anonymous. */
const PROTECTION_AND_FLAGS = '7, 0x22';

const reaches = (pad: bigint, address: bigint) => pad - address < REACH && address - pad < REACH;

/** Where this fails, the server refuses the tracepoints, and they become normal ones. */
export async function bringJumpPadNear(gdb: MiConnection, addresses: bigint[]): Promise<void> {
  const evaluate = async (expression: string, settings: string[] = []) => {
    const reply = await gdb.attempt(cli(`output/x ${expression}`, ['language c', ...settings]));
    const text = /0x[\da-f]+/.exec(reply?.output ?? '')?.[0];
    return text === undefined ? undefined : BigInt(text);
  };
  const [lowest] = [...addresses].sort((a, b) => Number(a - b));
  const now = lowest === undefined ? undefined : await evaluate(START);
  if (!now || !lowest || addresses.some((address) => reaches(now, address))) return;
  const wanted = (lowest - REACH / 2n) & -4096n;
  const pad = await evaluate(`${MMAP}(${wanted}, ${SIZE}, ${PROTECTION_AND_FLAGS}, -1, 0)`, [
    'scheduler-locking on',
  ]);
  if (!pad || !reaches(pad, lowest)) return;
  await evaluate(`${START} = ${pad}`);
  await evaluate(`${END} = ${pad + BigInt(SIZE)}`);
}
