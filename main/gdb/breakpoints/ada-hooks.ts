// gdb refuses Ada catchpoints when the Ada runtime has no debug information, as Debian's has not.
// The runtime's hooks for debuggers are still there, so a breakpoint on one stands in.
import { UserError } from '../../../app/errors';
import type { Trigger } from '../../../app/model/breakpoints';
import type { MiConnection } from '../mi/connection';
import { cli } from '../mi/quoting';

type Catch = Extract<Trigger, { kind: 'catch' }>;

const HOOKS: Record<string, Omit<Catch, 'kind'>> = {
  __gnat_debug_raise_exception: { event: 'exception', argument: '' },
  __gnat_unhandled_exception: { event: 'exception', argument: 'unhandled' },
  __gnat_debug_raise_assert_failure: { event: 'assert', argument: '' },
  __gnat_begin_handler_v1: { event: 'handlers', argument: '' },
};
const FIRST_ARGUMENT: Record<string, string> = {
  x64: '$rdi',
  arm64: '$x0',
  arm: '$r0',
  riscv64: '$a0',
};
const NAME_GUARD = /^\$_regex\(.*?, "\(\?i\)\(\.\*\[\.\]\)\?([\w.]+)\$"\)(?: && \((.*)\))?$/s;

/** The hooks' language is unknown to gdb, which would otherwise read these as Ada. */
export const IN_C = ['language c'];

/** The raised exception's name, as a C expression that holds at the first hook. */
const RAISED_NAME = `*(char **) (${FIRST_ARGUMENT[process.arch]} + 8)`;

export function hookFor({ event, argument }: Catch): string {
  const hooks = Object.entries(HOOKS).filter(([, hook]) => hook.event === event);
  const exact = hooks.find(([, hook]) => hook.argument === argument);
  if (exact) return exact[0];
  if (event === 'exception' && /^[\w.]+$/.test(argument) && FIRST_ARGUMENT[process.arch])
    return hooks[0]![0];
  throw new UserError(
    'Catching this by name needs the debug information of the Ada runtime. Install it, or leave the name out.',
  );
}

export function withNameGuard(trigger: Trigger, condition: string): string {
  if (trigger.kind !== 'catch' || ['', 'unhandled'].includes(trigger.argument)) return condition;
  return `$_regex(${RAISED_NAME}, "(?i)(.*[.])?${trigger.argument}$")${condition && ` && (${condition})`}`;
}

/** The catchpoint that a breakpoint stands in for, if it does, and the rest of its condition. */
export function parseStandIn(
  location: string,
  condition: string,
): { trigger: Catch; condition: string } | undefined {
  if (!Object.hasOwn(HOOKS, location)) return undefined;
  const [, name, rest = ''] = NAME_GUARD.exec(condition) ?? [];
  const hook = HOOKS[location]!;
  return {
    trigger: { kind: 'catch', ...hook, argument: name ?? hook.argument },
    condition: name ? rest : condition,
  };
}

export async function raisedName(gdb: MiConnection): Promise<string | undefined> {
  const reply = await gdb.attempt(cli(`output ${RAISED_NAME}`, IN_C));
  return /"([\w.]+)"/.exec(reply?.output ?? '')?.[1];
}

/** From gdb 14, a catchpoint made before the runtime is loaded is accepted, and may never fire. */
export async function awaitsAdaRuntime(gdb: MiConnection, trigger: Trigger): Promise<boolean> {
  const hooks = Object.entries(HOOKS);
  const [name] = hooks.find(([, { event }]) => 'event' in trigger && trigger.event === event) ?? [];
  return name !== undefined && !(await gdb.attempt(cli(`info address ${name}`, IN_C)));
}
