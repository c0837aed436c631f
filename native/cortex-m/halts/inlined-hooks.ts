import { At } from '../../dwarf/constants';
import { entriesNamed } from '../../dwarf/name-index';
import { sourceFramesAt } from './assertions';
import { HOOK_OF_CALLER, plainName } from './callees';
import { codeOf, idleLoopAt, waysInto } from './code-paths';
import { lastCallNamed } from './last-calls';
import type { Finding, Scene } from './scene';

/** The hook that the code at an address is part of, or whose one caller it is part of. */
function hookAt(scene: Scene, address: bigint): string | undefined {
  const hooks = Object.values(HOOK_OF_CALLER);
  return sourceFramesAt(scene, address)
    .map((frame) => plainName(frame.function ?? ''))
    .map((name) => (hooks.includes(name) ? name : HOOK_OF_CALLER[name]))
    .find(Boolean);
}

/** Link-time optimisation does not say so, but leaves a definition with no symbol. */
function wasInlined({ firmware, pc }: Scene, name: string): boolean {
  const module = firmware.moduleAt(pc);
  return [...entriesNamed(name, module?.debugInfo?.sections.units() ?? [])].some(
    (die) => die.has(At.inline) || (!die.flag(At.declaration) && !module!.symbolNamed(name)),
  );
}

/** gcc keeps no record of having inlined a bare `for (;;)`, but only of what leads up to it. */
export function readInlinedHook(scene: Scene): Finding | undefined {
  const { firmware, pc, start } = scene;
  const loop = idleLoopAt(codeOf(firmware), pc);
  const ways = loop ? waysInto(firmware, loop[0]!.address, loop) : [];
  const lastSteps = ways.map(({ test, steps }) => steps.at(-1) ?? test);
  const hooks = new Set(lastSteps.map((step) => step && hookAt(scene, step.address)));
  const [name] = hooks;
  if (!name || hooks.size > 1 || !wasInlined(scene, name)) return undefined;
  return lastCallNamed(name)?.read(scene, start, name);
}
