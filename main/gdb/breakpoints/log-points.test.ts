import { join } from 'node:path';
import { expect, it } from 'vitest';
import { define } from '../../../app/breakpoint-rules';
import { messageToDprintfFormat } from '../../../app/log-message';
import type { Place } from '../../../app/model/breakpoints';
import { scratchFolder } from '../../../e2e/support/compile';
import { line, program, source } from '../../../e2e/support/live';
import { openLive } from '../../../e2e/support/live-session';

const at = (text: string) => ({ file: source('logged.cpp'), line: line('logged.cpp', text) });
const logAt = (place: Place, message: string) =>
  define({ kind: 'log', place, format: messageToDprintfFormat(message) });
const EACH_TURN = [0, 1, 2, 3].flatMap((id) => [0, 1, 2, 3, 4].map((i) => `turn ${id}, ${i}`));
const turnsIn = (text: string) => text.match(/turn \d, \d$/gm)?.sort();

it('prints any value from any thread, and leaves the program as it was', async () => {
  const userData = scratchFolder();
  const printed = {
    '"{name}" \\ 100% {{{plain}}}': '""Zoe"" \\ 100% {"text"}',
    '{order} größe {sizes.size()}': '{id = 7, code = "ab"} größe 3',
    '{sizes} {ages}':
      'std::vector of length 3, capacity 3 = {1, 2, 3} std::map with 1 element = {["ann"] = 31}',
    '{none->id} {nosuch}':
      '<error: Cannot access memory at address 0x0> <error: No symbol "nosuch" in current context>',
    '{order + 1}': '<not shown: it would call the program>',
  };
  const wanted = [
    ...Object.keys(printed).map((message) => logAt(at('// describe'), message)),
    logAt(at('// work'), 'turn {id}, {i}'),
  ];
  const first = await openLive(program('logged.cpp'), userData);
  for (const definition of wanted) await first.ask.addBreakpoint(definition);
  await first.session.close();

  const { run, breakpoints, consoleText, programText, command } = await openLive(
    program('logged.cpp'),
    userData,
  );
  expect(breakpoints().map(({ definition }) => definition)).toEqual(wanted);
  expect((await run()).stop?.reason).toEqual({ kind: 'exit', code: 0 });
  expect(programText()).toBe('heap grew 0, calls 0\n');
  expect(consoleText()).toContain(`${Object.values(printed).join('\n')}\n`);
  expect(turnsIn(consoleText())).toEqual(EACH_TURN);
  expect(await command('show may-call-functions')).toContain('is on');
});

it('makes a call that the message spells out, once for each hit', async () => {
  const { ask, run, consoleText, programText } = await openLive(program('logged.cpp'));
  await ask.addBreakpoint(logAt(at('// describe'), 'call {counted()}'));
  expect((await run()).stop?.reason).toEqual({ kind: 'exit', code: 0 });
  expect(consoleText()).toContain('call 1\n');
  expect(programText()).toBe('heap grew 0, calls 1\n');
});

it.each([
  ['Export', 'Import'],
  ['Export', 'source'],
  ['save breakpoints', 'Import'],
])('keeps a message through %s and %s', async (write, read) => {
  const { session, ask, run, command, breakpoints, consoleText } = await openLive(
    program('logged.cpp'),
  );
  const [script, actions] = [join(scratchFolder(), 'saved.gdb'), session.live.breakpoints];
  await ask.addBreakpoint(logAt(at('// work'), 'turn {id}, {i}'));
  await (write === 'Export' ? actions.exportTo(script) : command(`${write} ${script}`));
  await ask.removeBreakpoints([1]);
  await (read === 'Import' ? actions.importFrom(script) : command(`${read} ${script}`));
  expect(breakpoints()).toMatchObject([{ definition: { enabled: true } }]);
  expect((await run()).stop?.reason).toEqual({ kind: 'exit', code: 0 });
  expect(turnsIn(consoleText())).toEqual(EACH_TURN);
});

it.each(['', 'x'])(
  'says that an error in a format has stopped the program, as %j is typed',
  async (typed) => {
    const { session, ask, run, stopAfter, notices, consoleText } = await openLive(
      program('logged.cpp'),
    );
    const place = at('// describe');
    await ask.addBreakpoint(define({ kind: 'log', place, format: '"%d\\n", nosuch' }));
    await run(true);
    const { selection } = await stopAfter(async () => {
      await ask.resume({ allThreads: false });
      session.terminalInput('console', typed);
    });
    expect(selection?.frame).toMatchObject(place);
    const [notice] = notices();
    expect(notice).toMatch(/^gdb stopped the program/);
    expect(typed ? notice + consoleText() : notice).toContain('No symbol "nosuch"');
  },
);
