import type { ThreadDetails } from '../../app/model/execution';
import { parseFrame } from './frames';
import { GdbError, type MiConnection } from './mi/connection';
import { textOf, tupleOf, tuplesOf } from './mi/fields';
import { cli, mi } from './mi/quoting';
import type { GdbStack } from './stack';

/** `thread apply` takes the thread's number within its process, and not MI's. */
const PRINT_HEADING = cli('eval "thread apply %d echo", $_thread');
/** As in `Thread 2 (Thread 40.41 "name" (details)):`. A server's own ids hold no brackets. */
const HEADING = /^Thread \S+ \((?<systemId>.*?)(?: "(?<name>.*)")?(?: \((?<details>.*)\))?\):$/m;

export async function readThread(
  gdb: Pick<MiConnection, 'attempt'>,
  id: number,
): Promise<ThreadDetails[]> {
  const reply = await gdb.attempt(mi`-thread-info ${id}`);
  return tuplesOf(reply?.data ?? {}, 'threads').map((thread) => {
    const frame = tupleOf(thread, 'frame');
    const targetId = textOf(thread, 'target-id') ?? '';
    return {
      id,
      name: textOf(thread, 'name') ?? textOf(thread, 'details'),
      systemId: /LWP \d+/.exec(targetId)?.[0] ?? targetId,
      frame: frame && parseFrame(frame),
    };
  });
}

/** The same for one of a server's many threads, where `-thread-info` would fetch the whole list. */
export async function readThreadAlone(
  stack: GdbStack,
  id: number,
  isRunning: boolean,
): Promise<ThreadDetails[]> {
  const context = { threadId: id };
  const ifRefused = (error: unknown) => {
    if (!(error instanceof GdbError)) throw error;
  };
  const heading = await stack.request(context, PRINT_HEADING).catch(ifRefused);
  const { systemId, name, details } = HEADING.exec(heading?.output ?? '')?.groups ?? {};
  if (!systemId) return [];
  const top = isRunning
    ? undefined
    : await stack.request(context, mi`-stack-list-frames 0 0`).catch(ifRefused);
  const [frame] = tuplesOf(top?.data ?? {}, 'stack').map(parseFrame);
  return [{ id, name: name ?? details, systemId, frame }];
}
