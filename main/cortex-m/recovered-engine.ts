import type { StackReader, ValueReader } from '../../app/engine';
import { UserError } from '../../app/errors';
import type { FrameRef, ThreadDetails } from '../../app/model/execution';
import type { Variable } from '../../app/model/variables';
import type { GdbEngine } from '../gdb/gdb-engine';
import { withOverrides } from './overrides';
import { properlyNamedCode } from './proper-names';
import type { Recovery } from './recovery';

/** The native engine's refs follow all of gdb's. */
const FIRST_NATIVE_REF = 2 ** 30;

/**
 * The native engine's name for a frame that gdb cannot read. gdb keeps those of the innermost
 * handler that it finds too, since it can also change values and call functions.
 */
async function recovered(recovery: Recovery, ref: FrameRef | null): Promise<FrameRef | undefined> {
  const { gdb, native, connection } = recovery;
  const threadId = ref && recovery.nativeThread(ref.threadId);
  if (!ref || !threadId) return undefined;
  const { level } = ref;
  if (recovery.isTask(ref.threadId)) return ref;
  if (level === 0) return undefined;
  if (level >= (await connection.client.call('handlerDepth'))) return { threadId, level };
  const [ours] = (await native.stack.frames(threadId, level, 1)).frames;
  const theirs = (await gdb.stack.frames(ref.threadId, level, 1).catch(() => {}))?.frames[0];
  const agree =
    ours && theirs && BigInt(ours.pc) === BigInt(theirs.pc) && ours.line === theirs.line;
  return agree ? undefined : { threadId, level };
}

/** gdb has the registers of a frame that it misplaces, but another function's variables. */
const misplaced = ({ halt }: Recovery, ref: FrameRef | null): FrameRef | undefined =>
  halt?.isMisplaced && ref?.threadId === halt.threadId ? { ...ref, threadId: 1 } : undefined;

/** Where two ELF files have a variable of one name, gdb reads the program's in the frames of both. */
async function misread(
  recovery: Recovery,
  ref: FrameRef | null,
  expression: string,
): Promise<FrameRef | undefined> {
  const { client, firmware, otherPrograms } = recovery.connection;
  if (!ref || ref.threadId !== recovery.halt?.threadId || otherPrograms.length === 0)
    return undefined;
  const names = expression.match(/(?<![\w$.]|->)[a-z_]\w*/gi) ?? [];
  const home = await client.call('homeOfSharedName', ref.level, names);
  return home && home !== firmware![0]!.path ? { threadId: 1, level: ref.level } : undefined;
}

function stackOf(recovery: Recovery): StackReader {
  const { gdb, native } = recovery;
  /** So that the tasks keep their names while the target runs. */
  const lastSeen = new Map<number, ThreadDetails>();
  return {
    async threadDetails(threadIds) {
      const details = [];
      for (const id of threadIds) {
        const isProcessor = id === recovery.halt?.threadId;
        if (recovery.halt && (isProcessor || recovery.isTask(id))) {
          const [found] = await native.stack.threadDetails([isProcessor ? 1 : id]);
          details.push({ ...found!, id });
          lastSeen.set(id, { ...found!, id, frame: undefined });
        } else if (recovery.isTask(id)) {
          details.push(lastSeen.get(id) ?? { id, systemId: 'Task' });
        } else {
          details.push(...(await gdb.stack.threadDetails([id])));
        }
      }
      return details;
    },
    async frames(threadId, from, count) {
      const own = recovery.nativeThread(threadId);
      if (own) return native.stack.frames(own, from, count);
      const page = await gdb.stack.frames(threadId, from, count);
      const exit = recovery.halt?.taskExit;
      const end = page.frames.findIndex(({ level, pc }) => level > 0 && BigInt(pc) === exit);
      return end < 0 ? page : { frames: page.frames.slice(0, end), more: false };
    },
    async select(ref) {
      if (recovery.isTask(ref.threadId) && !recovery.halt) return undefined;
      const own = await recovered(recovery, ref);
      return own ? native.stack.select(own) : recovery.selectInGdb(ref);
    },
  };
}

function valuesOf(recovery: Recovery): ValueReader {
  const { gdb, native, connection } = recovery;
  const shifted = (variable: Variable) => ({ ...variable, ref: variable.ref + FIRST_NATIVE_REF });
  const holderOf = (ref: number): [ValueReader, number] =>
    ref > FIRST_NATIVE_REF ? [native.values, ref - FIRST_NATIVE_REF] : [gdb.values, ref];
  return {
    async locals(frame) {
      const own = misplaced(recovery, frame) ?? (await recovered(recovery, frame));
      return own ? (await native.values.locals(own)).map(shifted) : gdb.values.locals(frame);
    },
    async evaluate(frame, expression, allowCalls) {
      const own =
        misplaced(recovery, frame) ??
        (await recovered(recovery, frame)) ??
        (await misread(recovery, frame, expression));
      if (!own) return gdb.values.evaluate(frame, expression, allowCalls);
      return shifted(await native.values.evaluate(own, expression));
    },
    async children(ref, from, count) {
      const [values, own] = holderOf(ref);
      const page = await values.children(own, from, count);
      return own === ref ? page : { ...page, variables: page.variables.map(shifted) };
    },
    async format(refs, format) {
      const texts = [];
      for (const [values, own] of refs.map(holderOf))
        texts.push(...(await values.format([own], format)));
      return texts;
    },
    fullText: (ref, ...how) => holderOf(ref)[0].fullText(holderOf(ref)[1], ...how),
    expressionOf: (ref) => holderOf(ref)[0].expressionOf(holderOf(ref)[1]),
    forget() {
      gdb.values.forget();
      native.values.forget();
      // Other than for a stop, this means that the user has changed something.
      if (recovery.halt && !recovery.isPublishing) connection.client.use(recovery.halt.link);
    },
  };
}

/** gdb's engine, with the native one answering for the frames and tasks that gdb cannot see. */
export function recoveredEngine(recovery: Recovery): GdbEngine {
  const { gdb, native, connection } = recovery;
  const routed =
    <Args extends unknown[], Result>(
      pick: (
        engine: typeof gdb | typeof native,
      ) => (frame: FrameRef, ...args: Args) => Promise<Result>,
    ) =>
    async (frame: FrameRef, ...args: Args) => {
      const own = await recovered(recovery, frame);
      return own ? pick(native)(own, ...args) : pick(gdb)(frame, ...args);
    };
  const inGdb = async (frame: FrameRef, action: string) => {
    if (!(await recovered(recovery, frame))) return frame;
    throw new UserError(
      `This frame was recovered from the stack, so ${action}. Select the innermost frame of the running code.`,
    );
  };
  const onProcessor = (threadId: number) => {
    if (!recovery.isTask(threadId)) return threadId;
    throw new UserError('This task is not running. Set a breakpoint in it, and use Continue.');
  };
  const orProcessor = (threadId: number) =>
    recovery.isTask(threadId) ? (recovery.halt?.threadId ?? 1) : threadId;
  const { execution } = gdb;
  /** gdb can finish a frame only if it has found the caller too. */
  const stepOut = async (frame: FrameRef) => {
    const { threadId, level } = frame;
    const caller =
      recovery.nativeThread(threadId) && (await connection.client.call('callerOf', level));
    if (caller && (await recovered(recovery, { threadId, level: caller.level })))
      return execution.runTo({ address: caller.address }, threadId, 'returned');
    return execution.step('out', await inGdb(frame, 'there is no stepping out of it'));
  };

  return withOverrides(gdb, {
    stack: withOverrides(gdb.stack, stackOf(recovery)),
    values: withOverrides(gdb.values, valuesOf(recovery)),
    writing: withOverrides(gdb.writing, {
      async assign(ref, value) {
        if (ref < FIRST_NATIVE_REF) return gdb.writing.assign(ref, value);
        throw new UserError('The values of a recovered frame are read-only.');
      },
    }),
    sources: withOverrides(gdb.sources, {
      async setMappings(mappings) {
        await native.sources.setMappings(mappings);
        await gdb.sources.setMappings(mappings);
      },
    }),
    disassembly: properlyNamedCode(connection.client, gdb.disassembly),
    registers: withOverrides(gdb.registers, {
      list: routed(
        ({ registers }) =>
          (frame) =>
            registers.list(frame),
      ),
    }),
    registerWriter: withOverrides(gdb.registerWriter, {
      write: async (frame, name, value) =>
        gdb.registerWriter.write(await inGdb(frame, 'its registers are read-only'), name, value),
    }),
    memory: withOverrides(gdb.memory, {
      locate: routed(
        ({ memory }) =>
          (frame, text: string) =>
            memory.locate(frame, text),
      ),
    }),
    inspector: withOverrides(gdb.inspector, {
      measure: routed(
        ({ inspector }) =>
          (frame, text: string) =>
            inspector.measure(frame, text),
      ),
      bytesOf: routed(
        ({ inspector }) =>
          (frame, text: string) =>
            inspector.bytesOf(frame, text),
      ),
    }),
    commands: withOverrides(gdb.commands, {
      complete: async (frame, line) =>
        gdb.commands.complete((await recovered(recovery, frame)) ? null : frame, line),
    }),
    execution: withOverrides(execution, {
      async load(program) {
        await execution.load(program);
        await connection.load(program);
      },
      resume: (threadId) => execution.resume(threadId && orProcessor(threadId)),
      runTo: (place, threadId) => execution.runTo(place, orProcessor(threadId)),
      jumpTo: async (line, threadId) => execution.jumpTo(line, onProcessor(threadId)),
      async step(kind, frame) {
        onProcessor(frame.threadId);
        const isByLine = ['over', 'into', 'out'].includes(kind);
        if (!isByLine || frame.threadId !== recovery.halt?.threadId)
          return execution.step(kind, frame);
        const obstacle = await connection.client.call('stepObstacle', frame.level, kind === 'out');
        if (obstacle) throw new UserError(obstacle);
        if (kind === 'out') return stepOut(frame);
        const own = await recovered(recovery, frame);
        if (!own) return execution.step(kind, frame);
        // gdb cannot finish the frames within this one, so a breakpoint waits for them to return.
        const { frames } = await native.stack.frames(own.threadId, own.level, 2);
        const address = frames.find((each) => each.kind !== 'exception')?.pc;
        if (!address) throw new UserError('It is not known where this returns to. Use Continue.');
        return execution.runTo({ address }, frame.threadId, 'step');
      },
      returnNow: async (frame, value) =>
        execution.returnNow(await inGdb(frame, 'it cannot be made to return'), value),
    }),
    cancel() {
      connection.client.cancel();
      gdb.cancel();
    },
    async dispose() {
      connection.firmware = undefined;
      recovery.forget();
      await Promise.all([connection.client.dispose(), gdb.dispose()]);
    },
  });
}
