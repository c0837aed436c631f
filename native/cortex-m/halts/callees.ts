import { calleeOf } from '../../dwarf/call-sites';
import { demangledName } from '../../demangle/demangle';
import { callSiteAt } from '../../values/call-graph';
import type { Firmware } from '../firmware';
import { callBefore, codeOf } from './code-paths';
import type { Scene } from './scene';

/** The hooks that these call are often one `for (;;)` after linking. */
export const HOOK_OF_CALLER: Partial<Record<string, string>> = {
  vTaskSwitchContext: 'vApplicationStackOverflowHook',
  pvPortMalloc: 'vApplicationMallocFailedHook',
};

/** Without the parameters of C++, or the suffix that gcc gives a copy. */
export const plainName = (name: string) =>
  demangledName(name).replace(/(?<=\w)(\(.*|\.\w.*| \[clone.*)$/, '');

/** Every function that starts where the one at the address does. */
export function namesAt(firmware: Firmware, address: bigint): string[] {
  const start = firmware.symbolAt(address)?.address;
  const symbols = start === undefined ? [] : firmware.moduleAt(address)?.symbols()?.namesOf(start);
  const names = (symbols ?? []).filter(({ isFunction }) => isFunction).map(({ name }) => name);
  return [...new Set(names.map(plainName))];
}

/**
 * What was called, to make a frame. That is not always the frame's name: the function may have
 * jumped to this one, or be one of several that were folded into the same code.
 */
export function calleeNames(scene: Scene, index: number): string[] {
  const { firmware } = scene;
  const site = scene.sites[index]!;
  const own = site.function ? [plainName(site.function)] : [];
  if (site.inlined) return own;
  const caller = scene.callerOf(index);
  const call = caller && callSiteAt(firmware.program, caller.pc);
  const declared = call && calleeOf(call.die)?.name;
  const hook = HOOK_OF_CALLER[caller?.function ?? ''];
  const calledAs = (address: bigint | undefined, sole: string[]) => {
    const names = address === undefined ? [] : namesAt(firmware, address);
    if (names.length < 2) return [...sole, ...names];
    return names.filter((name) => name === (hook && names.includes(hook) ? hook : declared));
  };
  const target = caller && callBefore(codeOf(firmware), caller.pc)?.target;
  const names = [...calledAs(target, []), ...calledAs(site.lookupAddress, own)];
  // gcc sends the calls of both hooks to the one that it keeps.
  const isHook = names.some((name) => Object.values(HOOK_OF_CALLER).includes(name));
  return hook && isHook ? [hook] : names;
}
