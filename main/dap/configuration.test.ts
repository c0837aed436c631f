import { copyFileSync, mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { scratchFolder } from '../../e2e/support/compile';
import { startAdapter } from '../../e2e/support/dap-test';
import { program } from '../../e2e/support/live';
import { withHomeExpanded } from '../targets/home-paths';
import { findOnPath } from '../targets/search-path';
import { parseConfiguration } from './configuration';

afterEach(() => vi.unstubAllEnvs());

test('launches ~/program with ~/gdb in ~/work', async () => {
  const home = scratchFolder();
  mkdirSync(join(home, 'work'));
  copyFileSync(program('steps.c'), join(home, 'steps'));
  symlinkSync(findOnPath('gdb')!, join(home, 'gdb'));
  const client = await startAdapter({ env: { HOME: home } }).open('launch', {
    program: '~/steps',
    cwd: '~/work',
    gdb: '~/gdb',
    stopAtBeginningOfMainSubprogram: true,
  });
  await client.run();
  const { body } = await client.evaluateRequest({ expression: 'info proc', context: 'repl' });
  expect(body.result + client.output.console).toContain(`cwd = '${home}/work'`);
});

test('every path of a configuration may start with ~, or be relative to cwd', () => {
  const home = scratchFolder();
  vi.stubEnv('HOME', home);
  const targetOf = (given: object) =>
    withHomeExpanded(parseConfiguration('attach', { cwd: '~', ...given }).target);

  expect(targetOf({ coreFile: '~/core', program: '~x', sysroot: '~', gdb: 'bin/gdb' })).toEqual({
    ...{ kind: 'core', core: `${home}/core`, program: '~x' },
    ...{ sysroot: home, gdb: `${home}/bin/gdb` },
  });
  expect(targetOf({ target: '~/serial' })).toMatchObject({ address: `${home}/serial` });
  const probe = { server: 'openocd', program: '~/fw', executable: '~/openocd', gdb: '~/gdb' };
  expect(targetOf({ ...probe, device: 'interface/a.cfg "~/my board.cfg"' })).toMatchObject({
    ...{ program: `${home}/fw`, executable: `${home}/openocd`, gdb: `${home}/gdb` },
    device: `interface/a.cfg '${home}/my board.cfg'`,
  });
  const files = { otherPrograms: ['boot.elf'], flashFiles: ['~/app.bin@0x8000'] };
  expect(targetOf({ ...probe, device: 'a.cfg', ...files })).toMatchObject({
    otherPrograms: [`${home}/boot.elf`],
    flashFiles: [`${home}/app.bin@0x8000`],
  });
  const sourceFileMap = { '/build': '~/src', '~/old': 'new' };
  expect(parseConfiguration('attach', { pid: 1, cwd: '~', sourceFileMap }).pathMappings).toEqual([
    { from: '/build', to: `${home}/src` },
    { from: `${home}/old`, to: `${home}/new` },
  ]);
});
