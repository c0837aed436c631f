import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { chromium } from '@playwright/test';
import { opensWindow } from '../../main/cli/window-arguments';
import manifest from '../../package.json' with { type: 'json' };
import { projectRoot, scratchFolder } from '../support/compile';
import { childNamed, printed, program, stateOf } from '../support/live';
import { expect, test, testElectron } from '../support/window';

const { version } = manifest;

const npm = (cwd: string, ...args: string[]) =>
  execFileSync('npm', [...args, '--loglevel=error'], { cwd, encoding: 'utf8' }).trim();

/** Runs with no display. */
function commandLine(command: string, ...first: string[]) {
  const { DISPLAY, WAYLAND_DISPLAY, ...env } = process.env;
  return (...args: string[]) => spawnSync(command, [...first, ...args], { env, encoding: 'utf8' });
}

test('installed from a packed tarball, the command opens its window and takes it along when killed', async ({
  background,
}) => {
  const folder = scratchFolder();
  const tarball = npm(projectRoot, 'pack', '--pack-destination', folder).split('\n').pop()!;
  writeFileSync(join(folder, 'package.json'), '{}');
  npm(folder, 'install', '--prefer-offline', '--no-audit', `./${tarball}`);
  const command = join(folder, 'node_modules/.bin/faultline');

  const run = commandLine(command);
  expect(run('--version').stdout).toBe(`${version}\n`);
  const listed = [
    ...run('--help')
      .stdout.split('Commands:')[1]!
      .matchAll(/^ {2}(\w+)/gm),
  ];
  expect(listed.length).toBeGreaterThan(3);
  expect(listed.filter(([, name]) => opensWindow([name!]))).toEqual([]);
  expect(run('doctor').stdout).toMatch(/^ok +gdb /m);
  expect(run('triage', join(folder, 'package.json')).status).toBe(1);
  for (const wrong of [['--bogus'], ['--pid', 'x'], ['--engine', 'lldb'], ['triage']])
    expect(run(...wrong)).toMatchObject({ status: 2, stdout: '' });
  expect(run(program('steps.c')).stderr).toContain('There is no display');

  const launcher = background('env', [
    `ELECTRON_OVERRIDE_DIST_PATH=${dirname(testElectron())}`,
    ...[`HOME=${folder}`, `XDG_CACHE_HOME=${folder}`, command, program('steps.c')],
    ...['--disable-gpu', '--remote-debugging-port=0', `--user-data-dir=${folder}/data`],
  ]);
  const [address] = await printed(launcher, /ws:\/\/127\.0\.0\.1\S+(?=\n)/);
  const context = (await chromium.connectOverCDP(address, { noDefaults: true })).contexts()[0]!;
  const page = context.pages()[0] ?? (await context.waitForEvent('page'));
  await expect(page.getByRole('region', { name: 'Source', exact: true })).toContainText('square');

  const electron = childNamed(launcher.pid!, 'electron');
  const doomed = [electron, childNamed(electron, 'gdb')];
  launcher.kill('SIGKILL');
  await expect.poll(() => doomed.map(stateOf)).toEqual(['gone', 'gone']);
});

test('the packaged app debugs a program, and runs subcommands', async ({ open }) => {
  const output = scratchFolder();
  const env = { ...process.env, ELECTRON_OVERRIDE_DIST_PATH: '' };
  const dist = (...args: string[]) =>
    spawnSync('node', ['main/setup/dist.js', '--output', output, ...args], {
      cwd: projectRoot,
      encoding: 'utf8',
      env,
    });
  const { status, stdout, stderr } = dist();
  expect(status, stdout + stderr).toBe(0);
  const isTestBuild = !testElectron().includes('node_modules');
  expect(stderr.includes('TEST BUILD')).toBe(isTestBuild);
  if (isTestBuild) expect(dist('--release').stderr).toContain('official Electron only');

  const folder = join(output, 'linux-unpacked');
  expect(readFileSync(join(folder, 'faultline.desktop'), 'utf8')).toContain('application/x-core');
  const executable = join(folder, 'faultline');
  const run = commandLine(executable, '--no-sandbox');
  expect(run('--version').stdout).toBe(`${version}${isTestBuild ? '-test-build' : ''}\n`);
  expect(run('triage', executable).status).toBe(1);

  expect(existsSync(join(dirname(executable), 'resources/app/assets/window-icon.png'))).toBe(true);
  const window = await open([], { executable });
  await window.page.getByRole('button', { name: 'Try the demo' }).click();
  await expect(window.status).toContainText('Ready');
  await expect(window.breakpoint(1)).toBeVisible();
  await window.pressUntil('F5', 'Stopped at breakpoint 1');
  const title = await window.app.evaluate(({ BrowserWindow }) =>
    BrowserWindow.getAllWindows()[0]!.getTitle(),
  );
  expect(title).toBe(`warehouse — Faultline${isTestBuild ? ' (test build)' : ''}`);
});
