import { type ChildProcess, execFileSync, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, existsSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { FuseV1Options as Fuse, getCurrentFuseWire } from '@electron/fuses';
import { chromium } from '@playwright/test';
import { opensWindow } from '../../main/cli/window-arguments';
import { installedOfficial } from '../../main/setup/official-electron.js';
import manifest from '../../package.json' with { type: 'json' };
import { compileTo, fixture, projectRoot, scratchFolder } from '../support/compile';
import { DapClient } from '../support/dap';
import { childNamed, printed, program, stateOf } from '../support/live';
import { expect, test, testElectron } from '../support/window';

const { version } = manifest;
const NOBODY = 65534;

const npm = (cwd: string, ...args: string[]) =>
  execFileSync('npm', [...args, '--loglevel=error'], { cwd, encoding: 'utf8' }).trim();

/** Runs with no display. */
function commandLine(command: string, ...first: string[]) {
  const { DISPLAY, WAYLAND_DISPLAY, ...env } = process.env;
  return (...args: string[]) => spawnSync(command, [...first, ...args], { env, encoding: 'utf8' });
}

/** Of a window that was started with --remote-debugging-port=0. */
async function pageOf(launcher: ChildProcess) {
  const [address] = await printed(launcher, /ws:\/\/127\.0\.0\.1\S+(?=\n)/);
  const context = (await chromium.connectOverCDP(address, { noDefaults: true })).contexts()[0]!;
  return context.pages()[0] ?? (await context.waitForEvent('page'));
}

/** What a program that is launched over DAP finds in its environment, beside what gdb puts there. */
async function environmentThrough(command: string[], env: NodeJS.ProcessEnv) {
  const client = new DapClient({ command, env });
  await client.open('launch', { program: '/usr/bin/env', args: ['-0'] });
  await client.finish('configurationDone');
  await client.close();
  const entries = client.output.stdout!.replaceAll('\r\n', '\n').split('\0');
  expect(entries).toContain(`PATH=${process.env.PATH}`);
  return entries.filter((entry) => !/^(_|SHLVL|OLDPWD)=/.test(entry)).sort();
}

const plainAdapter = [process.execPath, join(projectRoot, 'dist/faultline.cjs'), 'dap'];

test('npm start passes nothing of npm on to the program', async () => {
  const npms = Object.keys(process.env).filter((name) => /^(npm_|INIT_CWD|NODE$|COLOR)/.test(name));
  const env = { ...Object.fromEntries(npms.map((name) => [name, undefined])), COLOR: 'mine' };
  const start = ['npm', '--silent', '--prefix', projectRoot, 'start', '--', 'dap'];
  expect(await environmentThrough(start, env)).toEqual(await environmentThrough(plainAdapter, env));
});

test('installed from a packed tarball, the command opens its window and takes it along when killed', async ({
  background,
}) => {
  const folder = scratchFolder();
  const tarball = npm(projectRoot, 'pack', '--pack-destination', folder).split('\n').pop()!;
  writeFileSync(join(folder, 'package.json'), '{}');
  npm(folder, 'install', '--prefer-offline', '--no-audit', `./${tarball}`);
  const command = join(folder, 'node_modules/.bin/faultline');

  expect(existsSync(join(folder, 'node_modules/faultline/main/setup/download-electron.js'))).toBe(
    true,
  );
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
  const page = await pageOf(launcher);
  await expect(page.getByRole('region', { name: 'Source', exact: true })).toContainText('square');

  const electron = childNamed(launcher.pid!, 'electron');
  const doomed = [electron, childNamed(electron, 'gdb')];
  launcher.kill('SIGKILL');
  await expect.poll(() => doomed.map(stateOf)).toEqual(['gone', 'gone']);
});

test('the packaged app debugs a program, and runs subcommands', async ({ open, background }) => {
  const output = scratchFolder();
  const isTestBuild = testElectron() !== installedOfficial(projectRoot);
  const override = isTestBuild ? dirname(testElectron()) : '';
  const env = {
    ...process.env,
    ELECTRON_OVERRIDE_DIST_PATH: override,
    XDG_CACHE_HOME: isTestBuild ? output : process.env.XDG_CACHE_HOME,
  };
  const dist = (...args: string[]) =>
    spawnSync('node', ['main/setup/dist.js', '--output', output, ...args], {
      cwd: projectRoot,
      encoding: 'utf8',
      env,
    });
  const { status, stdout, stderr } = dist();
  expect(status, stdout + stderr).toBe(0);
  expect(stderr.includes('TEST BUILD')).toBe(isTestBuild);
  if (isTestBuild) expect(dist('--release').stderr).toContain('official Electron only');

  const folder = join(output, 'linux-unpacked');
  expect(readFileSync(join(folder, 'faultline.desktop'), 'utf8')).toContain('application/x-core');
  const app = join(folder, 'resources/app');
  expect(existsSync(join(app, 'assets/window-icon.png'))).toBe(true);
  const { homepage } = JSON.parse(readFileSync(join(app, 'package.json'), 'utf8')) as {
    homepage: string;
  };
  expect(existsSync(fileURLToPath(homepage).replace('/opt/Faultline', folder))).toBe(true);
  const off = '0'.charCodeAt(0);
  expect(await getCurrentFuseWire(join(folder, 'faultline-bin'))).toMatchObject({
    [Fuse.EnableNodeOptionsEnvironmentVariable]: off,
    [Fuse.EnableNodeCliInspectArguments]: off,
  });

  // As the deb installs it.
  const command = join(output, 'link');
  symlinkSync(join(folder, 'faultline'), command);
  const run = commandLine(command);
  expect(run('--version').stdout).toBe(`${version}${isTestBuild ? '-test-build' : ''}\n`);
  expect(run('triage', command).stderr).toContain('is not an ELF file');
  expect(run('--no-sandbox', 'triage', command).stderr).toContain('is not an ELF file');
  const own = { NODE_OPTIONS: '--no-deprecation' };
  expect(await environmentThrough([command, 'dap'], own)).toEqual(
    await environmentThrough(plainAdapter, own),
  );

  chmodSync(output, 0o755);
  const deny = compileTo(join(output, 'deny'), fixture('no-user-namespaces.c'));
  const user = process.getuid!() === 0 ? { uid: NOBODY, gid: NOBODY } : {};
  const denied = (...args: string[]) =>
    spawnSync(deny, [command, ...args], { ...user, cwd: output, encoding: 'utf8' });
  expect(denied()).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/^faultline: .*denies user namespaces.*--no-sandbox\.\n$/s),
  });
  expect(denied('doctor').stdout).toMatch(/^gap +sandbox +this system denies user namespaces/m);

  const launcher = background('env', [
    ...[`HOME=${output}`, `XDG_CACHE_HOME=${output}`, command],
    ...['--disable-gpu', '--remote-debugging-port=0', `--user-data-dir=${output}/data`],
  ]);
  const page = await pageOf(launcher);
  const bar = page.getByRole('status', { name: 'Status' });
  await page.getByRole('button', { name: 'Try the demo' }).click();
  await expect(bar).toContainText('Ready');
  await expect(page.getByRole('treegrid', { name: 'Breakpoints' })).toContainText('warehouse');
  await page.keyboard.press('F5');
  await expect(bar).toContainText('Stopped at breakpoint 1');
  launcher.kill();
  await once(launcher, 'exit');

  // The fuses keep Playwright out of the package's main process, so this is its app on plain Electron.
  const window = await open([app, program('steps.c')], { executable: testElectron() });
  const title = () =>
    window.app.evaluate(({ BrowserWindow }) => BrowserWindow.getAllWindows()[0]!.getTitle());
  await expect.poll(title).toMatch(isTestBuild ? /— Faultline \(test build\)$/ : /— Faultline$/);
});
