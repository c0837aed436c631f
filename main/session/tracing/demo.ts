import { readFileSync } from 'node:fs';
import { compileDemo } from '../../targets/demo';
import type { Session } from '../session';

/** Builds the sample, traces a variable of it, and runs it. */
export async function openTraceDemo(session: Session): Promise<void> {
  const { program, file } = await session.prepareDemo((assets, userData, signal) =>
    compileDemo(assets, userData, ['thermostat.c'], ['-pthread'], signal),
  );
  await session.open({ kind: 'launch', program });
  const { tracing, breakpoints } = session.live;
  tracing.viewer.isDemo = true;
  const line =
    readFileSync(file, 'utf8')
      .split('\n')
      .findIndex((text) => text.includes('temperature +=')) + 1;
  const isSetUp = breakpoints.keeper.all.some(
    ({ definition }) => definition.trigger.kind === 'trace',
  );
  if (line && !isSetUp) {
    await tracing.tracepoints.traceValue({ file, line }, 'temperature');
    for (const name of ['target', 'element'])
      await tracing.tracepoints.traceValue({ file, line: line + 1 }, name);
  }
  await session.start(false);
}
