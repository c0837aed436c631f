import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { breakAt } from '../../../app/breakpoint-rules';
import { compile, fixture, lineOf, scratchFolder } from '../../../e2e/support/compile';
import { openSession } from '../../../e2e/support/session';

/** Its text changes though its value's bytes do not, and gdb reads no memory for it. */
const IMPURE_PRINTER = `
class Printer:
    def __init__(self, value): self.serial = int(value['serial'])
    def to_string(self): return '%d at %d' % (self.serial, gdb.selected_frame().find_sal().line)
gdb.pretty_printers.append(lambda value: Printer(value) if str(value.type) == 'Ticket' else None)
`;
const WATCHED = `python print(sorted(name for (name, _), memo in gdb._faultline_values.__globals__['memos'].items() if memo.spans))`;

test('a text that is kept from step to step is never stale', async () => {
  const file = fixture('live/mutations.cpp');
  const { session, store, ask, stopAfter } = await openSession(compile('live/mutations.cpp'));
  onTestFinished(() => session.close());
  const { commands, values } = session.live.engine;
  await ask.addBreakpoint(breakAt({ file, line: lineOf(file, '// first') }));
  await stopAfter(() => ask.start({ stopAtMain: false }));
  await ask.removeBreakpoints(session.live.breakpoints.keeper.all.map(({ id }) => id));

  const frame = { threadId: 1, level: 0 };
  async function stepAndCompare(steps: number) {
    for (let step = 0; step < steps; step++) {
      await stopAfter(() => ask.step({ kind: 'over', repeat: false }));
      const locals = await ask.locals({ generation: store.state.generation, frame });
      for (const { name, value } of locals.filter(({ type }) => !/\*$|\]$/.test(type)))
        expect([name, value]).toEqual([name, (await values.evaluate(frame, name, false)).value]);
    }
  }

  await stepAndCompare(4);
  expect(await commands.run(WATCHED)).toMatch(/'alias', 'borrowed', 'list', 'map', .*'text'/);
  await stepAndCompare(18);
  await commands.run('set output-radix 16');
  await stepAndCompare(4);
  const script = join(scratchFolder(), 'printer.py');
  writeFileSync(script, IMPURE_PRINTER);
  await commands.run(`source ${script}`);
  await stepAndCompare(5);
});
