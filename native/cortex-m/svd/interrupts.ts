import type { Device } from '../../../app/model/peripherals';
import { childrenOf, listedIn, numberOf, textOf, type Element } from './elements';

/** Peripherals that share a line may each have a name for it, and any of them may have raised it. */
export function interruptsOf(
  device: Element | undefined,
  warn: (message: string) => void,
): Device['interrupts'] {
  const names = new Map<number, Set<string>>();
  const peripherals = listedIn(device, 'peripherals', 'peripheral');
  for (const interrupt of peripherals.flatMap((each) => childrenOf(each, 'interrupt'))) {
    const [name, irq] = [textOf(interrupt, 'name'), numberOf(interrupt, 'value')];
    if (!name || irq === undefined)
      warn(`The interrupt ${name ?? irq ?? '?'} lacks a name or a number.`);
    else names.set(Number(irq), (names.get(Number(irq)) ?? new Set<string>()).add(name));
  }
  return Object.fromEntries([...names].map(([irq, all]) => [irq, [...all].join('/')]));
}
