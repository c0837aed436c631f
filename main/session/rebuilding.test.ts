import { readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { breakAt } from '../../app/breakpoint-rules';
import { compileTo, lineOf, scratchFolder } from '../../e2e/support/compile';
import { openLive } from '../../e2e/support/live-session';

const WORK = `static inline __attribute__((always_inline)) int twice(int n) {
  return n * 2; // in twice
}

int work(int t) {
  t += 1;
  t *= 2; // marked
  t += twice(10);
  t += twice(20);
  return t;
}
`;
const CALLER = 'int work(int);\nint main(void) { return work(1) == 0; }\n';
const LOADER = `#include <dlfcn.h>
int main(void) { return !((int (*)(int)) dlsym(dlopen("libwork.so", RTLD_NOW), "work"))(1); }
`;
const HOMES = ['program', 'library', 'plugin'] as const;

/** `work` is in the program, in a library that it is linked with, or in one that it opens. */
function project(home: (typeof HOMES)[number]) {
  const folder = scratchFolder();
  const inFolder = (name: string) => join(folder, name);
  const [file, main, program] = [inFolder('work.c'), inFolder('main.c'), inFolder('program')];
  // Files that are written one after the other may get the same time.
  let clock = Math.floor(Date.now() / 1000) - 1000;
  const stamp = (path: string) => utimesSync(path, ++clock, clock);
  const edit = (from: string, to: string) => {
    writeFileSync(file, readFileSync(file, 'utf8').replace(from, to));
    stamp(file);
  };
  const build = () =>
    stamp(
      home === 'program'
        ? compileTo(program, main, { flags: [file] })
        : compileTo(inFolder('libwork.so'), file, { flags: ['-shared', '-fPIC'] }),
    );
  writeFileSync(main, home === 'plugin' ? LOADER : CALLER);
  writeFileSync(file, '');
  edit('', WORK);
  build();
  const linking = home === 'library' ? [`-L${folder}`, '-lwork'] : [];
  if (home !== 'program')
    stamp(compileTo(program, main, { flags: [...linking, '-Wl,-rpath,$ORIGIN'] }));
  const at = (text: string) => ({ file, line: lineOf(file, text) });
  return { program, edit, build, at, userData: scratchFolder() };
}

async function open({ program, userData }: ReturnType<typeof project>) {
  const opened = await openLive(program, userData);
  const lineAfter = async (moving: ReturnType<typeof opened.run>) =>
    (await moving).selection?.frame?.line;
  return { ...opened, runToLine: () => lineAfter(opened.run()) };
}

it.each(HOMES)('keeps a breakpoint in a %s on its statement, edit after edit', async (home) => {
  const made = project(home);
  const { edit, build, at } = made;
  const marked = () => at('marked').line;
  const first = await open(made);
  await first.ask.toggleBreakpoint(at('marked'));
  expect(await first.runToLine()).toBe(marked());

  const built = marked();
  edit('  t += 1;\n', '  t += 1;\n  t += 2;\n');
  expect(await first.runToLine()).toBe(built);
  edit('t *= 2', 't *= 3');
  build();
  expect(await first.runToLine()).toBe(marked());
  expect(first.notices().join()).toMatch(
    /^(program|libwork.so) was rebuilt, and has been reloaded. 1 breakpoint followed the code.$/,
  );
  await first.session.close();

  edit('  t += 2;\n', '  t += 2;\n  t += 3;\n');
  build();
  const between = marked();
  edit('int work', '\n\nint work');
  edit('  t += 3;\n', '  t += 3;\n  t += 4;\n');
  const { runToLine, notices, breakpoints } = await open(made);
  expect(await runToLine()).toBe(between);
  expect(notices().join()).toContain('work.c was edited again after the build');

  edit('  t += 4;\n', '  t += 4;\n  t += 5;\n');
  build();
  edit('  return t;', '  t += 6;\n  return t;');
  edit('  t += 5;\n', '  t += 5;\n  t += 7;\n');
  expect(await runToLine()).toBeUndefined();
  expect(breakpoints()).toMatchObject([{ parked: { cause: 'needs-rebuild' } }]);
  build();
  expect(await runToLine()).toBe(marked());
  expect(notices().join()).not.toContain('edited again');
});

it('follows a rebuilt library for a run at the console', async () => {
  const made = project('library');
  const { ask, session, run, resume, stopAfter } = await open(made);
  await ask.toggleBreakpoint(made.at('marked'));
  await run();
  await resume();
  made.edit('int work', '\nint work');
  made.build();
  const { selection } = await stopAfter(() => session.terminalInput('console', 'run\r'));
  expect(selection?.frame).toMatchObject(made.at('marked'));
});

it.each(['program', 'library'] as const)(
  'keeps the same inlined call in a %s disabled, or says that it cannot',
  async (home) => {
    const made = project(home);
    const first = await open(made);
    await first.ask.toggleBreakpoint(made.at('in twice'));
    await first.run(true);
    await first.ask.enableLocation({ id: 1, index: 1, enabled: false });
    await first.run(true);
    await first.session.close();

    made.edit('  t += twice(10);', '  t += twice(5);\n  t += twice(10);');
    made.build();
    const { ask, run, resume, notices } = await open(made);
    const callsStoppedIn = async () => {
      const values: string[] = [];
      for (let state = await run(); state.phase === 'stopped'; state = await resume()) {
        const [{ generation }, frame] = [state, { threadId: 1, level: 0 }];
        const found = await ask.evaluate({ generation, frame, expression: 'n', allowCalls: false });
        values.push(found.value);
      }
      return values;
    };
    expect(await callsStoppedIn()).toEqual(['5', '20']);
    made.edit('  t += twice(5);', '  t += twice(4);\n  t += twice(5);');
    made.build();
    expect(await callsStoppedIn()).toEqual(['4', '5', '20']);
    made.edit('twice(10);', 'twice(11);\n  t += twice(12);');
    made.build();
    expect(await callsStoppedIn()).toEqual(['4', '5', '11', '12', '20']);
    expect(notices().join()).toContain('had a disabled location, twice in work.c');
  },
);

it.each(['program', 'library'] as const)(
  'gives up an offset into a function of a rebuilt %s',
  async (home) => {
    const made = project(home);
    const { ask, run, breakpoints } = await open(made);
    await run(true);
    await ask.addBreakpoint(breakAt({ spec: '*work+4' }));
    expect((await run()).selection?.frame?.function).toBe('work');
    made.edit('t += 1', 't += 1000');
    made.build();
    expect((await run()).phase).toBe('exited');
    expect(breakpoints()[0]?.parked?.reason).toContain('this address may be other code now');
  },
);
