import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import type { FaultReport } from '../../app/fault-report';
import { projectRoot, scratchFolder } from '../../e2e/support/compile';
import { Board } from '../../e2e/support/firmware';
import { openSession } from '../../e2e/support/session';
import { NANO, buildVendorFirmware, runToDefaultHandler } from '../../e2e/support/vendor-firmware';

const folder = scratchFolder();
const names = ({ frames }: FaultReport) => frames.map((frame) => frame.exception ?? frame.function);

describe.each([
  ['newlib-nano', [NANO], ['memchr', '_printf_i', '_vfprintf_r', 'printf'], 9],
  ['newlib', ['-DTYPED'], ['strlen', '_vfprintf_r', 'printf'], 2],
])('%s on an M4F', (_, flags, library, stepsToPush) => {
  let board: Board;
  beforeAll(async () => {
    board = await Board.start('m4f', buildVendorFirmware('m4f', ['printing.c'], ['-Og', ...flags]));
  });
  afterAll(() => board.stop());

  test('a bad string in printf gives the whole stack, and its callers their variables', async () => {
    await runToDefaultHandler(board, 'bad-string');
    const core = join(folder, 'printf.core');
    const { report } = await board.inspect(core);
    expect(names(report)).toEqual(['Default_Handler', 'HardFault', ...library, 'show', 'main']);
    expect(report).toMatchObject({ warnings: [], end: { reason: 'outermost' } });
    expect(report.frames.filter(({ guessed }) => guessed)).toEqual([]);

    const { session } = await openSession({ kind: 'core', core });
    expect(session.current.run.selection?.frame?.function).toBe('show');
    const locals = await session.current.engine.values.locals({
      threadId: 1,
      level: library.length + 2,
    });
    expect(locals).toEqual(
      expect.arrayContaining([
        expect.objectContaining({ name: 'attempt', value: '21' }),
        expect.objectContaining({ name: 'doubled', value: '420' }),
      ]),
    );
    await session.close();
  });

  test('paused in the assembly, with no fault, the call stack is whole, and Step Out follows it', async () => {
    await board.talk((ask) => ask(`qRcmd,${Buffer.from('system_reset').toString('hex')}`));
    await board.runTo(library[0]!);
    await board.talk(async (_, transport) =>
      transport.exchange(Array<string>(stepsToPush).fill('s')),
    );
    const { address, elf: program } = board;
    const { session, until, ask, stopAfter } = await openSession({
      kind: 'remote',
      address,
      program,
    });
    await until(({ phase }) => phase === 'stopped');
    const { frames } = await session.current.engine.stack.frames(1, 0, 20);
    expect(frames.map((frame) => frame.function)).toEqual([
      library[0],
      '_vfprintf_r',
      'printf',
      'show',
      'main',
    ]);
    await ask.select({ threadId: 1, level: 0 });
    expect(await stopAfter(() => ask.step({ kind: 'out', repeat: false }))).toMatchObject({
      stop: { reason: { kind: 'returned' }, frame: { function: '_vfprintf_r' } },
    });
    await session.close();
  });

  test('an unhandled interrupt is in Default_Handler, and an SVD file names it', async () => {
    await runToDefaultHandler(board, 'interrupt');
    const [core, svd] = [join(folder, 'interrupt.core'), join(folder, 'chip.svd')];
    const interrupt = '<interrupt><name>ADC</name><value>3</value></interrupt>';
    const peripheral = `<peripheral><name>ADC1</name><baseAddress>0x40000000</baseAddress>${interrupt}</peripheral>`;
    writeFileSync(
      svd,
      `<device><name>CHIP</name><peripherals>${peripheral}</peripherals></device>`,
    );
    const { report } = await board.inspect(core);
    expect(names(report)).toEqual(['Default_Handler', 'IRQ 3', 'raise_interrupt', 'main']);

    const args = [
      join(projectRoot, 'dist/faultline.cjs'),
      'fault',
      '--snapshot',
      core,
      '--svd',
      svd,
    ];
    expect(String(execFileSync(process.execPath, args))).toContain('<IRQ 3 (ADC) handler called>');

    const live = { kind: 'remote', address: board.address, program: board.elf } as const;
    for (const target of [{ kind: 'core', core } as const, live]) {
      const { session, until } = await openSession(target);
      const { stop } = await until(({ phase }) => phase === 'stopped');
      expect(stop?.reason).toMatchObject({ summary: 'IRQ 3' });
      const { binding, engine, run } = session.current;
      await binding.setSettings({ svd });
      expect(run.stop?.reason).toMatchObject({ summary: 'IRQ 3 (ADC)' });
      expect(names(session.store.state.faultReport!)[1]).toBe('IRQ 3 (ADC)');
      const { frames } = await engine.stack.frames(1, 0, 2);
      expect(frames.map((frame) => frame.function)).toEqual([
        'Default_Handler',
        'IRQ 3 (ADC) handler called',
      ]);
      await run.select({ threadId: 1, level: 0 });
      expect(run.selection?.frame?.function).toBe('Default_Handler');
      if (target === live) {
        const [loop] = await engine.disassembly!.read(frames[0]!.pc, 0, 1);
        expect(loop).toMatchObject({
          function: 'Default_Handler',
          target: { symbol: 'Default_Handler' },
        });
      }
      await session.close();
    }
  });
});

test('code that gdb takes for a discarded function has its own place and variables', async () => {
  const flags = [NANO, '-O1', '-ffunction-sections', '-Wl,--gc-sections'];
  const board = await Board.start('m4f', buildVendorFirmware('m4f', ['printing.c'], flags));
  onTestFinished(() => board.stop());
  await board.runTo('show');
  const { address, elf: program } = board;
  const { session, until } = await openSession({ kind: 'remote', address, program });
  onTestFinished(() => session.close());
  const { selection } = await until(({ phase }) => phase === 'stopped');
  const { values } = session.live.engine;
  expect(selection?.frame?.function).toBe('show');
  const locals = await values.locals({ threadId: 1, level: 0 });
  expect(locals).toContainEqual(expect.objectContaining({ name: 'attempt', value: '21' }));
});
