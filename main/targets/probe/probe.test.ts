import { spawn } from 'node:child_process';
import { existsSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { projectRoot, scratchFolder } from '../../../e2e/support/compile';
import { type Trouble, buildFirmware, jlinkStandIn, pidOf } from '../../../e2e/support/firmware';
import { stateOf } from '../../../e2e/support/live';
import { findProbeServers } from './find-server';
import { scriptOptions } from './openocd-scripts';
import type { ServerRequest } from './probe-server';
import { checkRequest, startServer } from './start-server';

const start = (request: ServerRequest, signal = new AbortController().signal) =>
  startServer(request, () => {}, signal);

function script(name: string, body: string): string {
  const path = join(scratchFolder(), name);
  writeFileSync(path, `#!/bin/sh\necho $$ > "$0.new"; mv "$0.new" "$0.pid"\n${body}\n`, {
    mode: 0o755,
  });
  return path;
}

test.each<[Trouble, Partial<ServerRequest>, string]>([
  ['no-probe', {}, 'No J-Link was found'],
  ['none', { serial: '7' }, 'No J-Link with the serial number 7'],
  ['none', { ipAddress: 'localhost:1' }, 'No J-Link answers at localhost:1'],
  ['none', { ipAddress: '-port' }, '"-port" is not an address'],
  ['none', { ipAddress: '127.0.0.1', serial: '7' }, 'Give only one'],
  ['none', { jlinkScript: '/absent.JLinkScript' }, 'no J-Link script at /absent.JLinkScript'],
  ['none', { device: 'STM99' }, 'J-Link knows no device named STM99'],
  ['unpowered', {}, 'no voltage from the target'],
  ['unwired', { interface: 'jtag' }, 'JTAG wiring'],
  ['busy-port', {}, 'Another program took a port'],
  ['crash', {}, 'JLinkGDBServerCLExe was ended by SIGKILL before it was ready'],
])('J-Link with %s and %o says why it failed', async (trouble, rest, message) => {
  const executable = jlinkStandIn(undefined, trouble);
  await expect(
    start({ server: 'jlink', device: 'Cortex-M3', executable, ...rest }),
  ).rejects.toThrow(message);
});

test('QEMU says which board it lacks', async () => {
  await expect(start({ server: 'qemu', device: 'nucleo' })).rejects.toThrow(
    'no board named nucleo',
  );
});

test('OpenOCD says which script it lacks', async () => {
  const device = '-f interface/dummy.cfg -f "my chip.cfg"';
  await expect(start({ server: 'openocd', device })).rejects.toThrow('the script my chip.cfg.');
});

test.each([
  [
    'openocd',
    'interface/stlink.cfg "my board.cfg"',
    'Info : Listening on port 4567 for gdb connections',
    /-c\nbindto 127.0.0.1; gdb_port \d+;[^]*\n-f\ninterface\/stlink.cfg\n[^]*-f\nmy board.cfg\n.* port (\d+)/,
  ],
  [
    'pyocd',
    'nrf52840',
    '0000412 I GDB server listening on port 1 (core 0)',
    /--target\nnrf52840\n--port\n(\d+)\n/,
  ],
] as const)(
  '%s gets its own port, and is ready when it says so',
  async (server, device, ready, pattern) => {
    const executable = script(server, `printf '%s\\n' "$@"; echo '${ready}'; exec sleep 600`);
    const lines: string[] = [];
    const started = await startServer(
      { server, device, executable },
      (line) => lines.push(line),
      new AbortController().signal,
    );
    await started.stop();
    expect(started.address).toBe(`127.0.0.1:${pattern.exec(lines.join('\n'))?.[1]}`);
    expect(stateOf(pidOf(executable))).toBe('gone');
  },
);

test.each<[ServerRequest['server'], string]>([
  ['jlink', '-NoLocalhostOnly'],
  ['openocd', 'bindto 0.0.0.0'],
  ['pyocd', '--allow-remote'],
  ['qemu', '-s'],
  ['qemu', 'tcp::4444,server=on'],
])('%s is not started with %s', (server, word) => {
  const request = { server, device: 'board', serverArguments: [word] };
  expect(() => checkRequest(request)).toThrow(`Remove ${word} from its arguments`);
});

test("OpenOCD's scripts may be pasted from a command line", () => {
  const words = (text: string) => scriptOptions(text).flatMap(({ flag, value }) => [flag, value]);
  const plain = ['-f', 'a.cfg', '-f', 'my b.cfg'];
  for (const text of [
    'a.cfg "my b.cfg"',
    "-f a.cfg -f 'my b.cfg'",
    '/usr/bin/openocd --file=a.cfg \\\n --file my\\ b.cfg',
    'openocd -f a.cfg \\ \t-f "my b.cfg"',
    '-fa.cfg "my b.cfg"',
  ])
    expect(words(text)).toEqual(plain);
  expect(words('-s folder -c "set N {1}" a.cfg')).toEqual([
    ...['-s', 'folder', '-c', 'set N {1}', '-f', 'a.cfg'],
  ]);
  expect(() => words('a.cfg -f')).toThrow('Nothing follows -f');
  expect(() => words('-d3 a.cfg')).toThrow("Put it in the server's arguments");
  expect(() => words('"a}; exit; {.cfg"')).toThrow('Rename the script');
  expect(() => words(' ')).toThrow("Name OpenOCD's scripts");
});

test('a server that never gets ready can be cancelled, and is found on the PATH', async () => {
  const executable = script('JLinkGDBServer', 'exec sleep 600');
  vi.stubEnv('PATH', `${dirname(executable)}:${process.env.PATH}`);
  const found = findProbeServers().find(({ server }) => server === 'qemu');
  const cancellation = new AbortController();
  const starting = start(
    { server: 'jlink', device: 'Cortex-M3', executable: 'JLinkGDBServer' },
    cancellation.signal,
  );
  await expect.poll(() => existsSync(`${executable}.pid`)).toBe(true);
  vi.unstubAllEnvs();
  cancellation.abort();
  await expect(starting).rejects.toThrow();
  expect(stateOf(pidOf(executable))).toBe('gone');
  expect(found?.path).toMatch(/qemu-system-arm$/);
});

test('a server does not outlive a Faultline that is killed', async () => {
  const executable = script('JLinkGDBServerCLExe', 'exec sleep 600');
  const args = [
    join(projectRoot, 'dist/faultline.cjs'),
    'fault',
    '--elf',
    buildFirmware(),
    '--jlink',
    'Cortex-M3',
  ];
  const env = { PATH: `${dirname(executable)}:${process.env.PATH}` };
  const faultline = spawn(process.execPath, args, { env });
  await expect.poll(() => existsSync(`${executable}.pid`)).toBe(true);
  faultline.kill('SIGKILL');
  await expect.poll(() => stateOf(pidOf(executable))).toBe('gone');
});
