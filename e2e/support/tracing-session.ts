import { onTestFinished } from 'vitest';
import type { Payload } from '../../app/ipc';
import type { Target } from '../../app/model/target';
import { WHOLE_TRACE } from '../../app/model/tracing';
import { openSession } from './session';

/** A session with the steps that tests of tracing share. It is closed when the test ends. */
export async function openTracing(target: string | Target, userData?: string) {
  const opened = await openSession(target, userData);
  const { session, store, until, ask } = opened;
  onTestFinished(() => session.close());
  /** Does something, and returns the text of the trace that it leads to. */
  const traceAfter = async (action: () => unknown) => {
    const before = store.state.trace?.serial;
    await action();
    const { serial, columns } = (await until(({ trace }) => !!trace && trace.serial !== before))
      .trace!;
    const { rows } = await ask.traceRows({ serial, view: WHOLE_TRACE, from: 0, count: 1000 });
    return Object.fromEntries(
      columns.map(({ name }, at) => [name, rows.map(({ cells }) => cells[at]!.text)]),
    );
  };
  const tracepoints = () =>
    session.live.breakpoints.keeper.all.filter(({ type }) => type.endsWith('tracepoint'));
  return {
    ...opened,
    traceAfter,
    tracepoints,
    notices: () => store.state.notices.map(({ message }) => message),
    run: async (...args: string[]) => {
      await ask.setSettings({ args });
      const values = await traceAfter(() => ask.start({ stopAtMain: false }));
      await until(({ phase }) => phase !== 'running');
      return values;
    },
    save: (edit: Partial<Payload<'saveTracepoints'>>) =>
      ask.saveTracepoints({
        ids: [],
        places: [],
        condition: '',
        passCount: 0,
        fast: false,
        actions: [],
        ...edit,
      }),
  };
}
