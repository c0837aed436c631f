import { compile } from '../support/compile';
import {
  childNamed,
  freePort,
  line,
  printed,
  privateCopy,
  program,
  source,
  stateOf,
} from '../support/live';
import { expect, test } from '../support/window';

test('attaches to a process from the list, and detaches', async ({ open, background }) => {
  const { path, name } = privateCopy(program('threads.cpp'));
  const child = background(path);
  await printed(child, /started/);
  const window = await open();
  await window.page.getByRole('button', { name: 'Attach to a process' }).click();
  await window.dialog.getByLabel('Process', { exact: true }).fill(name);
  await expect(window.dialog.getByRole('option')).toHaveText([new RegExp(`^${child.pid} ${name}`)]);
  await window.submit('Attach');
  await expect(window.status).toContainText('Attached and paused');
  await window.runTo(source('threads.cpp'), '// tick');
  await window.pressUntil('Shift+F5', 'Detached');
  await expect.poll(() => stateOf(child.pid!)).toBe('running');
});

test('waits for a named process to start', async ({ open, background }) => {
  const { path, name } = privateCopy(program('threads.cpp'));
  const window = await open();
  await window.page.getByRole('button', { name: 'Attach to a process' }).click();
  await window.dialog.getByLabel('Process', { exact: true }).fill(name);
  await window.dialog.getByLabel('Wait for it').check();
  await window.submit('Wait');
  await expect(window.page.getByText(`Waiting for ${name} to start`)).toBeVisible();
  await window.page.getByRole('button', { name: 'Cancel' }).click();
  await expect(window.page.getByRole('alert')).toHaveCount(0);

  await window.page.getByRole('button', { name: 'Attach to a process' }).click();
  await window.dialog.getByLabel('Process', { exact: true }).fill(name);
  await window.dialog.getByLabel('Wait for it').check();
  await window.submit('Wait');
  await expect(window.page.getByText(`Waiting for ${name} to start`)).toBeVisible();
  const child = background(path);
  await expect(window.status).toContainText('Attached');
  await expect(window.page).toHaveTitle(`${name} — Faultline`);
  await window.command('Kill');
  await expect.poll(() => stateOf(child.pid!)).toBe('gone');
});

test('connects to gdbserver, after a refusal, and sets a breakpoint while it runs', async ({
  open,
  background,
}) => {
  const address = `127.0.0.1:${await freePort()}`;
  const window = await open();
  await window.page.getByRole('button', { name: 'Connect to a server' }).click();
  await window.dialog.getByLabel('Program').fill(program('threads.cpp'));
  const failsWith = async (typed: string, message: string) => {
    await window.dialog.getByLabel('Address').fill(typed);
    await window.press('Enter');
    await expect(window.dialog.getByRole('alert')).toContainText(message);
  };
  await failsWith('| true', "is not a server's address");
  await failsWith(address, `Could not connect to ${address} (Connection refused)`);

  const server = background('gdbserver', ['--once', address, program('threads.cpp')]);
  await printed(server, /Listening/);
  const started = printed(server, /started/);
  await window.submit('Connect');
  await expect(window.status).toContainText('Attached');
  await window.gdb('monitor set debug 0');
  await expect(window.console).toContainText(/debug output disabled/i);
  await window.pressUntil('F5', 'Running');
  await started;
  await window.goTo('threads.cpp', line('threads.cpp', '// tick'));
  await window.pressUntil('F9', 'Stopped at breakpoint 1');
  await window.press('F9');
  await expect(window.breakpoint(1)).toHaveCount(0);
  await window.pressUntil('F5', 'Running');
  await window.pressUntil('F6', 'Paused');
  await window.pressUntil('F5', 'Running');
  const pid = childNamed(server.pid!, 'threads');
  await window.command('Kill');
  await expect(window.status).toContainText('killed');
  await expect.poll(() => stateOf(pid)).toBe('gone');
});

test('picks a gdb for firmware, whose read and access watchpoints fire', async ({
  open,
  background,
}) => {
  const flags = [
    '-mcpu=cortex-m3',
    '-mthumb',
    '-nostdlib',
    '-Wl,-e,reset,--section-start=.vectors=0,-Ttext=0x400,-Tdata=0x20000000',
  ];
  const firmware = compile('live/firmware.c', { compiler: 'arm-none-eabi-gcc', flags });
  const address = `127.0.0.1:${await freePort()}`;
  const qemu = background('qemu-system-arm', [
    '-M',
    'mps2-an385',
    '-display',
    'none',
    '-nic',
    'none',
    '-kernel',
    firmware,
    '-S',
    '-gdb',
    `tcp:${address}`,
    '-monitor',
    'stdio',
  ]);
  await printed(qemu, /\(qemu\)/);
  qemu.stdin!.write('info status\n');
  await printed(qemu, /VM status/);

  const window = await open([firmware, '--remote', address]);
  await expect(window.status).toContainText('Attached and paused · reset');
  await window.command('Show Watches');
  await window.choose(await window.addWatch('sensor'), 'Break on Read');
  await expect(window.breakpoint(1)).toContainText('read watchpoint');
  await window.pressUntil('F5', 'sensor was accessed, and is 5');
  await window.choose(window.breakpoint(1), 'Delete');
  await window.choose(window.variable('sensor', window.watches), 'Break on Access');
  await expect(window.breakpoint(2)).toContainText('acc watchpoint');
  await window.pressUntil('F5', 'sensor changed from 5 to 6');

  await window.choose(window.breakpoint(2), 'Delete');
  await window.command('Add Breakpoint');
  await window.dialog.getByLabel('Location').fill(`firmware.c:${line('firmware.c', '// writes')}`);
  await window.dialog.getByLabel('Hardware').check();
  await window.submit('Add');
  await expect(window.breakpoint(3)).toContainText('hw breakpoint');
  await window.pressUntil('F5', 'Stopped at breakpoint 3');
});
