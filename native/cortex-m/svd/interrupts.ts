import type { Device } from '../../../app/model/peripherals';
import { childrenOf, numberOf, textOf, type Element } from './elements';

/** Peripherals that share a line may each have a name for it, and any of them may have raised it. */
export function interruptsOf(device: Element | undefined): Device['interrupts'] {
  const names = new Map<number, Set<string>>();
  const peripherals = childrenOf(childrenOf(device, 'peripherals')[0], 'peripheral');
  for (const interrupt of peripherals.flatMap((each) => childrenOf(each, 'interrupt'))) {
    const [name, irq] = [textOf(interrupt, 'name'), numberOf(interrupt, 'value')];
    if (!name || irq === undefined) continue;
    names.set(Number(irq), (names.get(Number(irq)) ?? new Set<string>()).add(name));
  }
  return Object.fromEntries([...names].map(([irq, all]) => [irq, [...all].join('/')]));
}
