import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { dirname, join } from 'node:path';
import fc from 'fast-check';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import type { FaultReport } from '../../app/fault-report';
import { BootProject } from '../../e2e/support/bootloader';
import { compile, lineOf, projectRoot, scratchFolder } from '../../e2e/support/compile';
import {
  Board,
  type Trouble,
  firmwareSource,
  jlinkStandIn,
  pidOf,
} from '../../e2e/support/firmware';
import { freePort, stateOf } from '../../e2e/support/live';
import { writePacket } from '../cortex-m/remote-target';
import { expandRuns } from '../cortex-m/socket-transport';

/** `npm test` builds it first. */
const cli = join(projectRoot, 'dist/faultline.cjs');

let board: Board;
beforeAll(async () => void (board = await Board.start()));
afterAll(() => board.stop());

/** With nothing else on the path, no gdb can be helping. */
function fault(args: string[], PATH = '') {
  return new Promise<{ status: unknown; stdout: string; stderr: string }>((resolve) =>
    execFile(
      process.execPath,
      [cli, 'fault', ...args],
      { env: { PATH } },
      (error, stdout, stderr) => resolve({ status: error?.code ?? 0, stdout, stderr }),
    ),
  );
}

const isRunning = () => board.talk(async (ask, transport) => (await ask('qC'), transport.sawStop));
/** As gdb would. */
const letRun = () => board.talk((_, link) => link.exchange(['qSupported:multiprocess+', 'D;1']));

test('prints the public JSON, leaves a halted target halted, and reads its own snapshot', async () => {
  await board.runTo('halt', {});
  const before = await board.state();
  const snapshot = join(scratchFolder(), 'bus.core');
  const live = await fault([
    '--elf',
    board.elf,
    '--server',
    board.address,
    '--json',
    '--save',
    snapshot,
  ]);
  expect(live).toMatchObject({ status: 0, stderr: '' });
  const report = JSON.parse(live.stdout) as FaultReport;
  expect(report).toMatchObject({
    exception: 'HardFault',
    causes: ['FORCED', 'PRECISERR', 'BFARVALID'],
    faultAddress: '0xf0000004',
    stack: 'psp',
    warnings: [],
  });
  expect(report.frames.map((frame) => frame.kind ?? frame.function).slice(3)).toEqual([
    'calls',
    'exception',
    'load',
    'run',
    'worker',
  ]);
  expect(report.tasks[0]).toMatchObject({
    name: 'worker',
    state: 'running',
    frames: report.frames,
  });
  expect(await isRunning()).toBe(false);
  expect(await board.state()).toEqual(before);

  const { stdout } = await fault(['--elf', board.elf, '--snapshot', snapshot]);
  expect(stdout).toMatch(/^HardFault: bus error on a load or store\n/);
  expect(stdout).toMatch(
    RegExp(`> #5 \\S+ +load at .*faults.c:${lineOf(firmwareSource('faults.c'), 'the bad load')}\n`),
  );
  expect(stdout).toMatch(/Task held \(suspended, priority 4, \d+ B free\)/);
});

test('prints the stack of a target that is in no fault, and lets it run on', async () => {
  await board.runTo('keep_working', { fault: 'none' });
  await letRun();
  const { status, stdout } = await fault(['--elf', board.elf, '--server', board.address]);
  expect(status).toBe(0);
  expect(stdout).toMatch(
    /^The processor is in no fault\n[^]*#0 \S+ keep_working .*\n +#1 \S+ worker/,
  );
  expect(await isRunning()).toBe(true);
});

test.each<[Trouble, boolean, string[]]>([
  ['capitals', false, ['FORCED', 'UNDEFINSTR']],
  ['no-status', false, []],
  ['none', true, ['FORCED', 'UNDEFINSTR']],
])(
  'through a J-Link with %s, a target that runs (%s) is left so',
  async (trouble, runs, causes) => {
    await board.runTo('halt', { fault: 'undefined' });
    if (runs) await letRun();
    const standIn = jlinkStandIn(board, trouble);
    const { stdout, stderr } = await fault(
      ['--elf', board.elf, '--jlink', 'Cortex-M3', '--json'],
      dirname(standIn),
    );
    expect(stderr).toBe('');
    const report = JSON.parse(stdout) as FaultReport;
    expect(report.causes).toEqual(causes);
    expect(report.frames.slice(report.faultFrame).map((frame) => frame.function)).toEqual([
      'trap',
      'check',
      'run',
      'worker',
    ]);
    expect(stateOf(pidOf(standIn))).toBe('gone');
    expect(await isRunning()).toBe(runs);
  },
);

test('refuses wrong usage with 2, and unusable input with 1', async () => {
  const web = createServer((socket) =>
    socket.on('error', () => {}).end('HTTP/1.1 400 Bad Request\r\n\r\n'),
  );
  await new Promise<void>((resolve) => web.listen(0, '127.0.0.1', resolve));
  const at = (port: number) => ['--elf', board.elf, '--server', `127.0.0.1:${port}`];
  const cases: [string[], number, string][] = [
    [['--elf', board.elf], 2, 'give one of'],
    [['--server', board.address], 2, '--elf'],
    [['--elf', board.elf, '--server', board.address, '--snapshot', 'x'], 2, 'cannot be used with'],
    [
      ['--elf', compile('live/steps.c'), '--server', board.address],
      1,
      'not firmware for a Cortex-M',
    ],
    [['--snapshot', board.elf], 1, 'not a snapshot'],
    [at(await freePort()), 1, 'connection refused'],
    [at((web.address() as AddressInfo).port), 1, "does not speak gdb's protocol"],
  ];
  for (const [args, status, message] of cases) {
    const result = await fault(args);
    expect(result).toMatchObject({ status, stdout: '' });
    expect(result.stderr).toContain(message);
  }
  web.close();
});

test("a server's runs of one character are written out", () => {
  const run = fc.tuple(fc.constantFrom(...'0af'), fc.integer({ min: 3, max: 97 }));
  fc.assert(
    fc.property(fc.array(run), (runs) => {
      const packed = runs.map(([digit, more]) => `${digit}*${String.fromCharCode(29 + more)}`);
      expect(expandRuns(packed.join(''))).toBe(
        runs.map(([digit, more]) => digit.repeat(more + 1)).join(''),
      );
    }),
  );
});

test('takes a bootloader and its application, in either order', async () => {
  const project = new BootProject();
  const elves = [project.path('bootloader.elf'), project.path('application.elf')];
  const own = await Board.start('m3', elves[0]);
  onTestFinished(() => own.stop());
  const application = readFileSync(project.convert('application', 'bin'));
  await own.talk(async (ask) => {
    const handler = (application.readUInt32LE(12) - 1).toString(16);
    for (const packet of [writePacket(0x8000n, application), `Z0,${handler},2`, 'c'])
      await ask(packet);
  });
  for (const order of [elves, elves.toReversed()]) {
    const files = order.flatMap((elf) => ['--elf', elf]);
    const { stdout } = await fault([...files, '--server', own.address, '--json']);
    expect(JSON.parse(stdout)).toMatchObject({
      frames: [
        { function: 'HardFault_Handler', file: project.path('application.c') },
        { kind: 'exception' },
        { function: 'checksum', file: project.path('bootloader.c') },
        { function: 'verify' },
        { function: 'main', file: project.path('application.c') },
      ],
      warnings: [],
    });
  }
});
