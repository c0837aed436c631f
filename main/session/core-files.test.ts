import { copyFileSync, rmSync, statSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import type { EngineChoice } from '../../app/model/target';
import { compileTo, fixture, scratchFolder } from '../../e2e/support/compile';
import { makeCore } from '../../e2e/support/cores';
import { openSession } from '../../e2e/support/session';
import { planCore } from './core-plan';

function project() {
  const folder = scratchFolder();
  const [host, library] = [join(folder, 'host'), join(folder, 'libstore.so')];
  const [hostSource, librarySource] = [`${host}.c`, join(folder, 'store.c')];
  for (const source of [hostSource, librarySource])
    copyFileSync(fixture('crashes/marked.c'), source);
  const buildLibrary = (mark: number, path = library) =>
    compileTo(path, librarySource, { flags: ['-shared', '-fPIC', `-DMARK=${mark}`] });
  const buildHost = (mark: number) =>
    compileTo(host, hostSource, { flags: ['-DHOST', `-DMARK=${mark}`, library] });
  buildLibrary(1);
  buildHost(2);
  const crash = (number: number, where = folder) =>
    makeCore(host, { args: [`${number}`], folder: where });
  return { host, library, hostSource, librarySource, buildLibrary, buildHost, crash };
}

async function openCore(engine: EngineChoice) {
  const built = project();
  const core = built.crash(3);
  const { session, store, ask, until } = await openSession(built.host);
  onTestFinished(() => session.close());
  session.coreOptions = { engine };
  await session.open({ kind: 'core', core });
  if (engine === 'gdb') await until((state) => !!state.engine?.startsWith('gdb'));

  const evaluate = async (expression: string) => {
    const { generation } = store.state;
    return ask.evaluate({
      generation,
      frame: { threadId: 1, level: 0 },
      expression,
      allowCalls: false,
    });
  };
  /** As the window does, it asks again if the engine changed under the question. */
  const valueOf = async (array: string) => {
    const expression = `${array}[30000] + 0`;
    const { value } = await evaluate(expression).catch(() => evaluate(expression));
    return value;
  };
  const notices = async () => {
    await session.refresh();
    return store.state.notices.map(({ message }) => message).join('\n');
  };
  return { ...built, core, session, store, ask, valueOf, notices };
}

describe.each(['gdb', 'native'] as const)('with %s', (engine) => {
  test('a core stays itself through another crash and a rebuild, until it is opened again', async () => {
    const { core, crash, buildHost, buildLibrary, store, valueOf, notices, session } =
      await openCore(engine);
    const before = store.state.engine;
    rmSync(core);
    copyFileSync(crash(4, scratchFolder()), core);
    expect(await valueOf('numbers')).toBe('3');
    expect(await notices()).toContain('this is still the earlier core');
    expect(store.state.engine).toBe(before);

    buildLibrary(5);
    buildHost(6);
    expect([await valueOf('librarys'), await valueOf('hosts')]).toEqual(['1', '2']);
    if (engine === 'gdb') expect(store.state.noConsole?.reason).toContain('host was replaced');
    expect(store.state).toMatchObject({ engine: 'Native engine', noConsole: { canRetry: false } });

    await session.open({ kind: 'core', core: crash(7, scratchFolder()) });
    expect([await valueOf('librarys'), await valueOf('numbers')]).toEqual(['5', '7']);
  });

  test('a library or a core that is overwritten gives an error, and no value', async () => {
    const { core, crash, library, buildLibrary, valueOf, notices } = await openCore(engine);
    const other = crash(4, scratchFolder());
    const outcomeOf = (array: string) => valueOf(array).catch((error: Error) => error.message);
    copyFileSync(buildLibrary(5, `${library}.new`), library);
    expect(await outcomeOf('librarys')).toContain('libstore.so was overwritten while it was open');
    copyFileSync(other, core);
    expect(await outcomeOf('numbers')).toContain(`${core} was overwritten while it was open`);
    expect(await notices()).toMatch(/^libstore.so was overwritten/m);
    expect(await notices()).toMatch(/^core\S* was overwritten/m);
  });
});

test('a thread that takes over after a cancellation reads the same files, or none', async () => {
  const { crash, buildHost } = project();
  const core = crash(3);
  const context = { signal: new AbortController().signal, onProgress: () => {} };
  const { worker, report, content } = await planCore({ kind: 'core', core }, context);
  onTestFinished(() => worker.dispose().then(() => content.file.release()));
  rmSync(core);
  crash(4);
  worker.cancel();
  expect(await worker.call('report')).toEqual(report);
  buildHost(6);
  worker.cancel();
  await expect(worker.call('report')).rejects.toThrow('host has changed since it was opened');
});

test('a source is compared with the module that was built from it, live and in a core', async () => {
  const { host, hostSource, library, librarySource, buildLibrary, crash } = project();
  const { session, stopAfter } = await openSession(host);
  onTestFinished(() => session.close());
  const start = statSync(host).mtimeMs / 1000 - 100;
  const writtenAt = (seconds: number, path: string) => utimesSync(path, start, start + seconds);
  const banners = async () => {
    const sources = await Promise.all(
      [hostSource, librarySource].map((path) => session.current.readSource(path)),
    );
    return sources.map((source) => ('text' in source ? source.newerThan : source.problem));
  };
  // Only the library was rebuilt after its source was edited.
  writtenAt(110, librarySource);
  writtenAt(120, library);
  await stopAfter(() => session.start(true));
  expect(await banners()).toEqual([undefined, undefined]);
  writtenAt(130, librarySource);
  expect(await banners()).toEqual([undefined, 'libstore.so']);

  await session.open({ kind: 'core', core: crash(3) });
  expect(await banners()).toEqual([undefined, 'libstore.so']);
  writtenAt(110, hostSource);
  buildLibrary(5);
  writtenAt(140, library);
  expect(await banners()).toEqual(['the program', 'libstore.so']);
});
