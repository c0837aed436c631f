import type { DebugProtocol } from '@vscode/debugprotocol';
import { z } from 'zod';
import { OUTSIDE_ELF } from '../../app/crash-report-text';
import { shortAddress } from '../../app/describe-stop';
import type { Frame, FramePage } from '../../app/model/execution';
import { shortName } from '../../app/names';
import { baseName, isSystemSource } from '../../app/paths';
import { GdbError } from '../gdb/mi/connection';
import type { Parts } from './adapter';
import { type Body, type Handlers, count, handle } from './handler';

/** What a request for the whole stack gets, as a stack may have no end. */
const WITHOUT_LEVELS = { frames: 1000, page: 100, milliseconds: 300 };
const MOST_LEVELS = 10_000;

const BOUNDARIES: Record<NonNullable<Frame['kind']>, string> = {
  signal: '<signal handler called>',
  exception: '<exception handler called>',
  'debugger-call': '<function called from the debugger>',
};

function nameOf(frame: Frame, hasSource: boolean): string {
  if (frame.kind) return frame.function ?? BOUNDARIES[frame.kind];
  const name = frame.function ? shortName(frame.function) : shortAddress(frame.pc);
  const library = !hasSource && !frame.function && frame.library;
  return [
    name,
    library && `in ${baseName(library)}`,
    frame.outsideElf && OUTSIDE_ELF,
    frame.inlined && '[inlined]',
    frame.guessed && '[guess]',
  ]
    .filter(Boolean)
    .join(' ');
}

export function stackHandlers({ session, readAhead, editor, stop }: Parts): Handlers {
  function toEditor(threadId: number, frame: Frame, exists: (file: string) => boolean) {
    const { level, line, kind } = frame;
    const stopped = session.store.state.stop;
    const isSystem = frame.file === undefined || isSystemSource(frame.file);
    // Editors open the first frame that has a source, even the C library's that is not installed.
    const file = frame.file && line && (!isSystem || exists(frame.file)) ? frame.file : undefined;
    const isAboveFault = stopped?.threadId === threadId && level < (stopped.frame?.level ?? 0);
    const isMinor = !file || isSystem || isAboveFault;
    return {
      id: stop.idOf({ threadId, level }),
      name: nameOf(frame, !!file),
      source: file
        ? { ...editor.source(file), presentationHint: isMinor ? 'deemphasize' : undefined }
        : undefined,
      line: file && line ? editor.lineToEditor(line) : 0,
      column: file ? editor.firstColumn : 0,
      instructionPointerReference: shortAddress(frame.pc),
      presentationHint: kind ? 'label' : isMinor ? 'subtle' : undefined,
    } satisfies DebugProtocol.StackFrame;
  }

  async function page(threadId: number, from: number, count: number): Promise<FramePage> {
    try {
      return await stop.read((generation) => readAhead.frames(generation, threadId, from, count));
    } catch (error) {
      const isPastEnd = error instanceof GdbError && error.message.includes('Not enough frames');
      if (isPastEnd) return { frames: [], more: false };
      throw error;
    }
  }

  async function unbounded(threadId: number, from: number): Promise<FramePage> {
    const deadline = performance.now() + WITHOUT_LEVELS.milliseconds;
    const frames: Frame[] = [];
    for (;;) {
      const { frames: next, more } = await page(
        threadId,
        from + frames.length,
        WITHOUT_LEVELS.page,
      );
      const isEnough = frames.push(...next) >= WITHOUT_LEVELS.frames;
      if (!more || isEnough || performance.now() > deadline) return { frames, more };
    }
  }

  return {
    stackTrace: handle(
      'query',
      { threadId: z.int(), startFrame: count.default(0), levels: count.optional() },
      async ({ threadId, startFrame, levels }): Promise<Body<DebugProtocol.StackTraceResponse>> => {
        stop.checkThread(threadId);
        const { frames, more } = await (levels
          ? page(threadId, startFrame, Math.min(levels, MOST_LEVELS))
          : unbounded(threadId, startFrame));
        const found = new Map<string, boolean>();
        const exists = (file: string) =>
          found.get(file) ?? found.set(file, session.current.sources.exists(file)).get(file)!;
        const end = startFrame + frames.length;
        // A full page says by itself that there may be more. One that was cut short must say so.
        const atLeast = frames.length === levels ? undefined : end + 1;
        return {
          stackFrames: frames.map((frame) => toEditor(threadId, frame, exists)),
          totalFrames: more ? atLeast : frames.length > 0 ? end : undefined,
        };
      },
    ),
  };
}
