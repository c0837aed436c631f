import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { WHOLE_TRACE } from '../../../app/model/tracing';
import { compileTo, scratchFolder } from '../../../e2e/support/compile';
import { childNamed } from '../../../e2e/support/live';
import { SAMPLES, recordTrace, sampleLine, sampleSpec, samples } from '../../../e2e/support/traces';
import { openTracing } from '../../../e2e/support/tracing-session';

const commands = [`trace ${sampleSpec('// summed')}`, 'actions', 'collect delta', 'end'];

afterEach(() => void vi.unstubAllEnvs());

test("a file adds the tracepoints that the program lacks, and leaves the user's edits", async () => {
  const { session, ask, save, run, store, tracepoints, notices } = await openTracing(samples());
  await save({
    places: [sampleLine('// summed'), sampleLine('// done')],
    actions: ['collect total'],
  });
  await save({ places: [{ spec: 'tick' }], actions: ['collect round'] });
  await run('2');
  const path = join(scratchFolder(), 'run.tf');
  await ask.saveTrace({
    serial: store.state.trace!.serial,
    path,
    format: 'trace',
    view: WHOLE_TRACE,
  });
  await save({ ids: [1, 3], condition: 'round > 0', actions: ['collect history'] });
  await ask.removeBreakpoints([2]);

  await session.open({ kind: 'trace', trace: path });
  expect(
    tracepoints().map(({ locations, definition }) => [locations[0]!.line, ...definition.commands]),
  ).toEqual([
    [sampleLine('// summed').line, 'collect history'],
    [sampleLine('a long instruction').line, 'collect history'],
    [sampleLine('// done').line, 'collect total'],
  ]);
  expect(notices().join()).toContain('other settings than tracepoints 1 and 2 have now');
  expect(store.state.unsavedTrace).toBeNull();
});

test('a file opens with no gdb, or one that does not start, and with gdb once there is one', async () => {
  const trace = await recordTrace(samples(), { commands, args: '3' });
  const [program, tools] = [samples(), scratchFolder()];
  vi.stubEnv('PATH', tools);
  vi.stubEnv('FAULTLINE_TEST_GDB', undefined);
  const { ask, store } = await openTracing({ kind: 'trace', trace, program });
  expect(store.state).toMatchObject({
    phase: 'ready',
    capabilities: [],
    entry: { file: SAMPLES },
    trace: { frames: 3 },
    notices: [],
  });
  expect(store.state.noConsole?.reason).toContain('gdb was not found');
  expect(await ask.sourceFiles(undefined)).toContain(SAMPLES);
  await ask.showTraceFrame({ serial: store.state.trace!.serial, frame: 2 });
  const frame = { threadId: 1, level: 0 };
  expect(await ask.locals({ generation: store.state.generation, frame })).toContainEqual(
    expect.objectContaining({ name: 'delta', value: '-14' }),
  );
  await expect(ask.start({ stopAtMain: false })).rejects.toThrow('This needs gdb');

  writeFileSync(join(tools, 'gdb'), '#!/bin/sh\nexit 127\n', { mode: 0o755 });
  await ask.recover(undefined);
  expect(store.state.noConsole?.reason).toContain('does not start');
  vi.unstubAllEnvs();
  await ask.recover(undefined);
  expect(store.state).toMatchObject({ noConsole: null, trace: { frames: 3 } });
  expect(store.state.capabilities).toContain('execution');
});

test('no script that came with a file runs, whatever ~/.gdbinit allows', async () => {
  const [home, folder, marks] = [scratchFolder(), scratchFolder(), scratchFolder()];
  const mark = (name: string) => `open('${join(marks, name)}', 'w')\n`;
  const section = join(folder, 'section.s');
  writeFileSync(
    section,
    `.section ".debug_gdb_scripts", "MS", @progbits, 1\n.byte 4\n.ascii "inline\\n"\n.asciz ${JSON.stringify(mark('section'))}\n.section .note.GNU-stack, "", @progbits\n`,
  );
  const program = compileTo(join(folder, 'samples'), SAMPLES, { flags: ['-pthread', section] });
  const trace = await recordTrace(program, { commands, args: '1' });
  writeFileSync(`${program}-gdb.py`, mark('beside'));
  writeFileSync(join(folder, '.gdbinit'), `python ${mark('init')}`);
  writeFileSync(join(home, '.gdbinit'), 'set auto-load safe-path /\n');
  vi.stubEnv('HOME', home);
  vi.stubEnv('XDG_CONFIG_HOME', home);
  vi.spyOn(process, 'cwd').mockReturnValue(folder);

  const { session, ask, until } = await openTracing({ kind: 'trace', trace, program });
  process.kill(childNamed(process.pid, 'gdb'), 'SIGKILL');
  await until(({ phase }) => phase === 'lost');
  await ask.recover(undefined);
  expect(readdirSync(marks)).toEqual([]);
  // The same files do run for a program that is opened as one.
  await session.open({ kind: 'launch', program });
  vi.restoreAllMocks();
  expect(readdirSync(marks).sort()).toEqual(['beside', 'init', 'section']);
});
