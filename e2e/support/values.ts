import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { breakAt } from '../../app/breakpoint-rules';
import type { Variable } from '../../app/model/variables';
import { compile, fixture, scratchFolder } from './compile';
import { type Opened, openCore, openTarget } from './machine';

/** A gdb that is not the system's does not find these by itself. */
const CPP_PRINTERS =
  'python import sys; sys.path.append("/usr/share/gcc/python"); from libstdcxx.v6 import register_libstdcxx_printers as load; load(None)';

export const ENGINES = ['gdb', 'native'] as const;

function build(name: string, flags: string[]): string {
  const compiler = { cpp: 'g++', f90: 'gfortran' }[name.split('.')[1]!];
  if (compiler) return compile(`values/${name}`, { flags, compiler });
  const output = join(scratchFolder(), 'program');
  execFileSync('rustc', ['-g', fixture(`values/${name}`), '-o', output]);
  return output;
}

/** The variables of the callers of `stop`, by name. A path such as `a/[0]/x` goes down the tree. */
function treeOf(opened: Opened) {
  const { ask, store } = opened;
  const at = (level: number) => ({
    generation: store.state.generation,
    frame: { threadId: 1, level },
  });
  const children = async ({ ref }: Variable, from = 0, count = 100) =>
    (await ask.children({ ...at(1), ref, from, count })).variables;
  const locals = async (level: number) => ask.locals(at(level));
  /** `outer x` is the shadowed one. */
  const find = async (path: string, level = 1) => {
    let found: Variable | undefined;
    for (const name of path.split('/')) {
      found = (await (found ? children(found) : locals(level))).find(
        (each) => (each.shadowed ? 'outer ' : '') + each.name === name,
      );
      if (!found) throw new Error(`There is no ${name} in ${path}`);
    }
    return found!;
  };
  return {
    ...opened,
    at,
    children,
    locals,
    find,
    rows: async (path: string, level = 1) =>
      (await children(await find(path, level))).map(({ name, value }) => `${name} = ${value}`),
    watch: async (expression: string, level = 1) =>
      ask.evaluate({ ...at(level), expression, allowCalls: true }),
    expressionOf: async ({ ref }: Variable) => ask.expressionOf({ ...at(1), ref }),
  };
}

export type Tree = ReturnType<typeof treeOf>;

/** A program of e2e/fixtures/values, live at its function `stop`. */
export async function stopInGdb(name: string, ...flags: string[]) {
  const program = build(name, flags);
  const live = await openTarget(program);
  if (name.endsWith('.cpp')) await live.session.live.engine.commands.run(CPP_PRINTERS);
  await live.ask.addBreakpoint(breakAt({ spec: '-qualified stop' }));
  await live.stopAfter(() => live.ask.start({ stopAtMain: false }));
  return { ...treeOf(live), program };
}

/** The same stop in gdb, and as a core in the native engine. */
export async function stopInBoth(name: string, ...flags: string[]) {
  const gdb = await stopInGdb(name, ...flags);
  const core = join(scratchFolder(), 'core');
  await gdb.session.live.engine.commands.run(`gcore ${core}`);
  const native = treeOf(await openCore({ core, program: gdb.program }, 'native'));
  return { gdb, native, close: () => Promise.all([gdb.session.close(), native.session.close()]) };
}
