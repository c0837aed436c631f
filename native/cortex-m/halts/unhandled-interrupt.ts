import { isDefaultHandler } from '../../elf/firmware-symbols';
import { isFault } from '../architecture';
import { codeOf, idleLoopAt, neverReturns, straightFrom } from './code-paths';
import type { Finding, Scene } from './scene';
import type { Step } from './steps';

/** What an unoptimised function runs before its first statement. */
const LONGEST_PROLOGUE = 4;

/** What the function at an address runs first, whatever happens. */
function openingOf({ firmware }: Scene, address: bigint): Step[] {
  const start = firmware.symbolAt(address)?.address;
  return start === undefined
    ? []
    : straightFrom(codeOf(firmware), start).slice(0, LONGEST_PROLOGUE + 1);
}

/** Some start-up files give each vector a loop of its own. */
function isEmptyHandler(scene: Scene): boolean {
  const loop = idleLoopAt(codeOf(scene.firmware), scene.pc);
  const start = loop?.[0]!.address ?? (scene.isAtTrap ? scene.pc : undefined);
  const isOnlyFrame = scene.end - scene.start === 1;
  return isOnlyFrame && openingOf(scene, scene.pc).some(({ address }) => address === start);
}

/**
 * The default handler, if the vector led to it, or to a stub that only calls it. Any other caller
 * meant some function that the linker has folded into it.
 */
function defaultHandlerIn(scene: Scene, first: number) {
  const { firmware, sites } = scene;
  for (let index = scene.end - 1; index >= Math.max(first, scene.start); index--) {
    const { lookupAddress, pc, guessed } = sites[index]!;
    const symbol = firmware.symbolAt(lookupAddress);
    if (guessed) break;
    const isDead = first > 0 || (pc === scene.pc && scene.isStuck);
    // One that returns, having dispatched through a table, is not dead.
    if (isDefaultHandler(symbol)) return isDead || neverReturns(firmware, pc) ? symbol : undefined;
    if (!openingOf(scene, lookupAddress).some(({ next }) => next === pc)) break;
  }
  return undefined;
}

/** Only the frames from `first` on count. */
export function readUnhandledInterrupt(scene: Scene, first = 0): Finding | undefined {
  const { exception, firmware, sites, target } = scene;
  if (!exception || isFault(exception)) return undefined;
  const shared = defaultHandlerIn(scene, first);
  if (!shared && (first > 0 || !isEmptyHandler(scene))) return undefined;
  const { name } = shared ?? firmware.symbolAt(scene.pc)!;
  return {
    kind: 'unhandled-interrupt',
    detail: target.exceptionName(exception),
    exceptionNumber: exception,
    evidence: shared
      ? `Its vector leads to ${name}, which never returns. Check that its handler is linked in, and spelt as the vector table has it.`
      : `Its handler, ${name}, does nothing and never returns.`,
    caller: sites[scene.end + 1] ? scene.end + 1 : scene.start,
  };
}
