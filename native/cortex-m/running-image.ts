import type { Firmware } from './firmware';
import { HaltedTarget } from './halted-target';
import type { TargetCache } from './target-cache';

/**
 * Puts first the ELF file that runs: the one in which the stack began. The code at the pc may be
 * a bootloader's handler or service, and so may a return address that is left beyond `main`.
 */
export function asRunning(firmware: Firmware, cache: TargetCache): Firmware {
  if (firmware.images.length === 1) return firmware;
  const here = firmware.runningAt(cache.register('pc'));
  const { stack, crossings } = new HaltedTarget(here, cache).unwound();
  const sites = stack.sites
    .slice(crossings.at(-1)?.index)
    .filter(({ module, guessed }) => module && !guessed);
  const first = sites.find(({ function: name, module, lookupAddress }) => {
    const start = module!.symbolAt(lookupAddress)?.address;
    return name === 'main' || start === (module!.elf!.header.entry & -2n);
  });
  return here.runningAt((first ?? sites.at(-1))?.lookupAddress);
}
