import { readFileSync, renameSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { breakAt } from '../../app/breakpoint-rules';
import type { ProbeTarget, Target } from '../../app/model/target';
import { BootProject } from '../../e2e/support/bootloader';
import { lineOf, scratchFolder } from '../../e2e/support/compile';
import { Board } from '../../e2e/support/firmware';
import { Probe } from '../../e2e/support/openocd/probe';
import { openLive } from '../../e2e/support/live-session';

const STACK = ['HardFault_Handler', 'HardFault handler called', 'checksum', 'verify', 'main'];

async function open(target: Target, userData?: string) {
  const opened = await openLive(target, userData);
  const { store, ask } = opened;
  const at = () => ({ generation: store.state.generation });
  const stack = async () =>
    (await ask.frames({ ...at(), threadId: 1, from: 0, count: 5 })).frames.map(
      (frame) => frame.function,
    );
  const valueOf = async (expression: string, level = 0) => {
    const frame = { threadId: 1, level };
    return (await ask.evaluate({ ...at(), frame, expression, allowCalls: false })).value;
  };
  const stopped = () => opened.until(({ phase }) => phase === 'stopped');
  return { ...opened, stack, valueOf, stopped };
}

const onQemu = (project: BootProject, rest?: Partial<ProbeTarget>): ProbeTarget => ({
  kind: 'probe',
  server: 'qemu',
  device: 'mps2-an385',
  mode: 'flash',
  program: project.path('application.elf'),
  ...rest,
});

test('a bootloader and its application are debugged, rebuilt and saved as one', async () => {
  const project = new BootProject();
  const [boot, source] = [project.path('bootloader.elf'), project.path('bootloader.c')];
  // gdb names a source by its real path, and a recovered frame must not open it under another.
  const link = join(scratchFolder(), 'link');
  symlinkSync(dirname(source), link);
  project.build('bootloader', link);
  const opened = await open(onQemu(project, { otherPrograms: [boot] }));
  const { ask, session, store, stack, valueOf, stopAfter, notices } = opened;
  const { selection } = await opened.stopped();
  expect(selection?.frame).toMatchObject({ file: source, line: lineOf(source, 'sum +=') });
  expect(await stack()).toEqual(STACK);
  expect(store.state.faultReport?.warnings).toEqual([]);
  expect(store.state.entry?.file).toBe(project.path('application.c'));
  expect(await valueOf('state', 3)).toBe('22');
  expect(await ask.addressFacts(selection!.frame!.pc)).toMatchObject({ module: boot });

  const snapshot = join(scratchFolder(), 'both.core');
  await ask.saveSnapshot(snapshot);
  await session.live.breakpoints.keeper.add(
    breakAt({ file: source, line: lineOf(source, 'service = checksum') }),
  );
  await stopAfter(() => ask.resetTarget({ thenRun: true }));
  // gdb would read the application's variable of that name.
  expect(await valueOf('state')).toBe('11');

  writeFileSync(source, `\n\n${readFileSync(source, 'utf8').replace('= 11', '= 12')}`);
  project.build('bootloader');
  const again = await stopAfter(() => ask.flashTarget(undefined));
  expect(again.selection?.frame).toMatchObject({ line: lineOf(source, 'service = checksum') });
  expect(await valueOf('state')).toBe('12');
  expect(notices().at(-1)).toContain('bootloader.elf was rebuilt');

  await session.open({ kind: 'core', core: snapshot });
  expect(await stack()).toEqual(STACK);
});

test('add-symbol-file at the console names the frames of another ELF file', async () => {
  const project = new BootProject();
  const flashFiles = [project.convert('bootloader', 'hex'), project.convert('application', 'bin')];
  flashFiles.push(`${flashFiles[1]}@0xf0000000`);
  const { session, until, stack, stopped, notices } = await open(onQemu(project, { flashFiles }));
  await stopped();
  expect(notices()).toEqual([expect.stringContaining('at 0xf0000000 does not read back')]);
  expect(await stack()).not.toContain('checksum');
  await session.live.engine.commands.run(`add-symbol-file ${project.path('bootloader.elf')}`);
  await until(({ faultReport }) => faultReport?.frames[2]?.function === 'checksum');
  expect(await stack()).toEqual(STACK);
});

test('a missing or clashing file is refused before the fault is touched', async () => {
  const project = new BootProject();
  const [boot, program] = [project.path('bootloader.elf'), project.path('application.elf')];
  const { ask, session, store, stack, stopped } = await open(
    onQemu(project, { otherPrograms: [boot] }),
  );
  const { stopCount } = await stopped();
  for (const path of [program, boot]) {
    renameSync(path, `${path}.away`);
    const refusal = `${path} is missing, so the target was left as it is`;
    await expect(ask.flashTarget(undefined)).rejects.toThrow(refusal);
    await expect(session.start(false)).rejects.toThrow(refusal);
    renameSync(`${path}.away`, path);
  }
  const otherBuild = new BootProject();
  const changed = readFileSync(project.path('application.c'), 'utf8').replace(', 4)', ', 5)');
  writeFileSync(otherBuild.path('application.c'), changed);
  otherBuild.build('application');
  await expect(
    session.open(onQemu(project, { otherPrograms: [otherBuild.path('application.elf')] })),
  ).rejects.toThrow('both have code at 0x8');
  await expect(session.open(onQemu(project, { afterReset: ['continue'] }))).rejects.toThrow(
    'would run the target',
  );
  expect(store.state).toMatchObject({ stopCount, faultReport: { exception: 'HardFault' } });
  expect(await stack()).toEqual(STACK);
});

test("OpenOCD takes a project's files, arguments and commands, which its workspace keeps", async () => {
  const project = new BootProject();
  const board = await Board.start();
  const probe = await Probe.plugInto(board);
  onTestFinished(() => probe.stop().then(() => board.stop()));
  const userData = scratchFolder();
  const [adapter, chip] = probe.scripts('bindto 127.0.0.2');
  const target = {
    ...probe.target([]),
    device: `openocd -f ${adapter} -f ${chip}`,
    program: project.path('application.elf'),
  };
  const setup = {
    otherPrograms: [project.path('bootloader.elf')],
    flashFiles: [project.convert('bootloader', 'hex'), project.convert('application', 'bin')],
    serverArguments: ['-c', 'set greeting "from the arguments"'],
    afterConnect: ['monitor echo "$greeting, hello"', 'frobnicate', 'set $resets = 0'].concat(
      // The probe's vector catch does not follow a table that moves.
      'thbreak application.c:HardFault_Handler',
    ),
    afterReset: ['set $resets += 1', 'set $r7 = 77'],
  };
  const first = await open({ ...target, ...setup, mode: 'flash' }, userData);
  await first.stopped();
  expect(await first.stack()).toEqual(STACK);
  expect(first.store.state.probeLog).toContain('from the arguments, hello');
  expect(first.notices()).toEqual([expect.stringMatching(/^"frobnicate" failed: Undefined/)]);
  expect(await first.valueOf('$resets')).toBe('2');
  await first.session.close();

  const second = await open(target, userData);
  await second.stopped();
  expect(await second.stack()).toEqual(STACK);
  expect(await second.ask.probeSetup(target)).toEqual(setup);
  expect(await second.ask.probeSetup({ ...target, server: 'jlink' })).toEqual({
    otherPrograms: setup.otherPrograms,
    flashFiles: setup.flashFiles,
  });
  expect(second.store.state.recent[0]?.target).toEqual(target);
  await second.stopAfter(() => second.ask.resetTarget({ thenRun: false }));
  expect([await second.valueOf('$resets'), await second.valueOf('$r7')]).toEqual(['1', '77']);
});
