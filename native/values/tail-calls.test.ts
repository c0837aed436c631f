import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { reportOf, withCore } from '../../e2e/support/backtraces';
import { compile, compileTo, scratchFolder } from '../../e2e/support/compile';
import { makeCore } from '../../e2e/support/cores';

const timedWait = (...flags: string[]) =>
  makeCore(compile('crashes/timed-wait.c', { flags: ['-O2', ...flags] }));

function calledByMain(core: string) {
  const { frames } = reportOf(core).threads[1]!;
  expect(frames.at(-1)!.function).toBe('main');
  return { function: frames.at(-2)!.function, isTailCall: !!frames.at(-2)!.tailCall };
}

test("a call goes to the symbol's version that the program was linked with", () => {
  const [current, old] = [timedWait(), timedWait('-DOLD_VERSION')];
  expect(calledByMain(current)).toEqual({
    function: '___pthread_cond_timedwait64',
    isTailCall: false,
  });
  expect(calledByMain(old)).toEqual({ function: '__pthread_cond_timedwait_2_0', isTailCall: true });

  withCore(current, {}, ({ program }) => {
    const addressOf = (name: string) => program.addressOfSymbol(name);
    expect(addressOf('pthread_cond_timedwait')).toBe(addressOf('___pthread_cond_timedwait64'));
  });
});

test("a call to a library does not go to the program's static function of that name", () => {
  const folder = scratchFolder();
  const write = (name: string, text: string) => {
    writeFileSync(join(folder, name), text);
    return join(folder, name);
  };
  const relay = 'int crash(int *); int relay(int *p) { return crash(p); }';
  const library = compileTo(join(folder, 'librelay.so'), write('library.c', relay), {
    flags: ['-O2', '-shared', '-fPIC', write('crash.c', 'int crash(int *p) { return *p; }')],
  });
  const namesake = write(
    'namesake.c',
    'int crash(int *); __attribute__((used)) static int relay(int *p) { return crash(p + 1); }',
  );
  const main = write('main.c', 'int relay(int *); int main(void) { return relay(0) + 1; }');
  const program = compileTo(join(folder, 'program'), main, { flags: ['-O2', namesake, library] });
  expect(reportOf(makeCore(program)).threads[0]!.frames).toMatchObject([
    { function: 'crash' },
    { function: 'relay', file: join(folder, 'library.c'), tailCall: true },
    { function: 'main' },
  ]);
});
