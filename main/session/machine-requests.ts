import type { Engine } from '../../app/engine';
import { UserError } from '../../app/errors';
import type { FrameRef } from '../../app/model/execution';
import {
  type MemoryInspector,
  type Register,
  USUAL_FORMAT,
  hexAddress,
} from '../../app/model/machine';
import type { machineRequests } from '../../app/requests/machine';
import { floatFormatOf } from '../../native/dwarf/float-formats';
import { floatText } from '../../native/values/float-text';
import type { MemoryAccess, Task } from '../memory/access';
import { readArray } from '../memory/array-numbers';
import { dump, extentOf } from '../memory/dump';
import { restore } from '../memory/restore';
import { search } from '../memory/search';
import { MpxTarget } from './bounds';
import type { Handlers } from './requests';
import type { Session } from './session';

interface At {
  generation: number;
  frame: FrameRef;
}

const PROGRESS_AFTER_MS = 300;

function served<Part>(part: Part | undefined, lack: string): Part {
  if (!part) throw new UserError(`This target cannot ${lack}.`);
  return part;
}

const unmeasured = () => Promise.reject(new UserError('Only addresses serve on this target.'));
const BLIND: MemoryInspector = {
  format: () => Promise.resolve(USUAL_FORMAT),
  regions: () => Promise.resolve([]),
  measure: unmeasured,
  bytesOf: unmeasured,
};

function withDecimal(register: Register): Register {
  const { name, group, size, value } = register;
  const isFloat = group !== 'general' && /^(st|[sdf])\d+$/.test(name);
  const format = isFloat ? floatFormatOf(size, '', false) : undefined;
  return format && value ? { ...register, decimal: floatText(BigInt(value), format) } : register;
}

export function machineHandlers(session: Session): Handlers<keyof typeof machineRequests> {
  const query = <Answer>(generation: number, ask: (engine: Engine) => Promise<Answer>) =>
    session.current.run.query(generation, ask);

  /** Reads are checked one by one, so that long work ends as soon as the program moves on. */
  const accessTo = ({ generation, frame }: At): MemoryAccess => {
    const { run, engine } = session.current;
    const memory = served(engine.memory, 'read memory');
    return {
      frame,
      inspector: engine.inspector ?? BLIND,
      memory: {
        locate: (...args) => run.query(generation, () => memory.locate(...args)),
        read: (...args) => run.query(generation, () => memory.read(...args)),
      },
    };
  };
  const mpxTarget = (at: At) => {
    const { engine, code } = session.current;
    return new MpxTarget(engine, accessTo(at), async (address) =>
      code.symbols.call('factsAt', await code.context(), address),
    );
  };
  const withMpx = <Answer>(at: At, ask: (target: MpxTarget) => Promise<Answer>) =>
    query(at.generation, () => ask(mpxTarget(at)));

  /** Even a change that fails may have done part of its work, and any may move the frame. */
  const changing = async <Result>(generation: number, change: () => Promise<Result>) => {
    const { run } = session.current;
    await run.query(generation, () => Promise.resolve());
    try {
      return await change();
    } finally {
      if (run.phase === 'stopped') await run.select(run.stoppedFrame).catch(() => {});
      run.invalidate();
    }
  };
  const changingMpx = <Result>(at: At, change: (target: MpxTarget) => Promise<Result>) =>
    changing(at.generation, () => change(mpxTarget(at)));

  const asTask = <Result>(activity: string, work: (task: Task) => Promise<Result>) =>
    session.cancellable((signal) => {
      const { store } = session;
      const shownFrom = performance.now() + PROGRESS_AFTER_MS;
      const onProgress = (fraction: number) => {
        if (performance.now() > shownFrom)
          store.set({ busy: `${activity}, ${Math.floor(fraction * 100)}%` });
      };
      return work({ signal, onProgress }).finally(() => {
        if (store.state.busy?.startsWith(activity)) store.set({ busy: null });
      });
    });

  return {
    registers: ({ generation, frame }) =>
      query(generation, async ({ registers }) =>
        (await served(registers, 'read registers').list(frame)).map(withDecimal),
      ),
    setRegister: ({ generation, frame, name, value }) => {
      const writer = served(session.current.engine.registerWriter, 'change its registers');
      const given = 'bits' in value ? BigInt(value.bits) : value.expression;
      return changing(generation, () => writer.write(frame, name, given));
    },

    dataFormat: ({ generation }) =>
      query(generation, ({ inspector = BLIND }) => inspector.format()),
    memoryRegions: ({ generation }) =>
      query(generation, ({ inspector = BLIND }) => inspector.regions()),
    locateMemory: (at) => accessTo(at).memory.locate(at.frame, at.expression),
    readMemory: ({ generation, address, length }) =>
      query(generation, ({ memory }) => served(memory, 'read memory').read(address, length)),
    writeMemory: ({ generation, address, bytes }) =>
      session.current.writeMemory(generation, address, bytes),
    searchMemory: ({ pattern, range, ...at }) => {
      const start = BigInt(range?.start ?? 0);
      const ends = range && { start, end: start + BigInt(range.length) };
      return asTask('Searching memory', (task) => search(accessTo(at), pattern, ends, task));
    },
    measureDump: async ({ subject, ...at }) => {
      const { start, size, bytes } = await extentOf(accessTo(at), subject);
      return { start: bytes ? undefined : hexAddress(start), size };
    },
    dumpMemory: async (order) => {
      const outcome = await asTask('Saving memory', (task) => dump(accessTo(order), order, task));
      session.store.notify('info', outcome);
    },
    restoreMemory: async (order) => {
      const writer = served(session.current.engine.memoryWriter, 'change its memory');
      const outcome = await changing(order.generation, () =>
        asTask('Restoring memory', (task) => restore(accessTo(order), writer, order, task)),
      );
      session.store.notify('info', outcome);
    },
    readArray: (order) =>
      query(order.generation, ({ values }) =>
        asTask('Reading the array', (task) => readArray(accessTo(order), values, order, task)),
      ),

    mpxState: (at) => withMpx(at, (target) => target.describe()),
    pointerBounds: (at) => withMpx(at, (target) => target.pointerBounds(at.expression)),
    setBoundRegister: (order) =>
      changingMpx(order, (target) => target.setRegister(order.register, order)),
    setBoundEntry: async (order) => {
      const entry = await withMpx(order, (target) => target.entry(order.expression, order));
      await session.current.writeMemory(order.generation, entry.address, entry.bytes);
    },
    resetBounds: () => {
      const { run } = session.live;
      const at = { generation: session.store.state.generation, frame: run.stoppedFrame };
      return mpxTarget(at)
        .reset()
        .finally(() => run.invalidate());
    },
    callFunction: async ({ expression, bounds, ...at }) => {
      const { values } = session.live.engine;
      const { type, value, problem } = await changingMpx(at, (target) =>
        target.calling(expression, bounds, () => values.evaluate(at.frame, expression, true)),
      );
      if (problem === 'unreadable' && type !== 'void') throw new UserError(value);
      const result = type === 'void' ? 'has returned.' : `returned ${value}`;
      session.store.notify('info', `${expression} ${result}`);
    },

    startRecording: (method) => session.live.engine.reverse.start(method),
    stopRecording: () => session.live.engine.reverse.stop(),
    stepBack: ({ kind, repeat }) => session.live.controls.step(kind, repeat, 'backward'),
    resumeBack: () => session.live.controls.resumeBackward(),
    recordingExtent: ({ generation }) =>
      query(generation, ({ reverse }) => served(reverse, 'record').extent()),
    goToInstruction: (instruction) => session.live.engine.reverse.goTo(instruction),
    history: ({ generation, kind, from, count }) =>
      query(generation, ({ reverse }) => served(reverse, 'record').history(kind, from, count)),
  };
}
