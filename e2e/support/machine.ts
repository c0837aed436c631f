import { breakAt } from '../../app/breakpoint-rules';
import type { EngineChoice, Target } from '../../app/model/target';
import { line, program, source } from './live';
import { openSession } from './session';

export type Opened = Awaited<ReturnType<typeof openTarget>>;

export async function openTarget(target: string | Target) {
  const opened = await openSession(target);
  const { session, store } = opened;
  /** What a request about the stopped program begins with. */
  const at = () => ({
    generation: store.state.generation,
    frame: session.current.run.stoppedFrame,
  });
  const evaluate = async (expression: string) =>
    (await opened.ask.evaluate({ ...at(), expression, allowCalls: false })).value;
  return { ...opened, at, evaluate };
}

export async function openCore(files: { core: string; program: string }, engine: EngineChoice) {
  const opened = await openTarget(files.program);
  opened.session.coreOptions = { engine };
  await opened.session.open({ kind: 'core', ...files });
  if (engine === 'gdb') await opened.until(({ capabilities }) => capabilities.includes('console'));
  return opened;
}

/** Runs a program of e2e/fixtures/live to the line that holds the text. */
export async function runTo(name: string, text: string) {
  const opened = await openTarget(program(name));
  await opened.ask.addBreakpoint(breakAt({ file: source(name), line: line(name, text) }));
  await opened.stopAfter(() => opened.ask.start({ stopAtMain: false }));
  return opened;
}
