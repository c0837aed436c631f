import { isDefaultHandler } from '../../elf/firmware-symbols';
import { isFault } from '../architecture';
import { codeOf, idleLoopAt, neverReturns } from './code-paths';
import type { Finding, Scene } from './scene';
import { decode } from './thumb';

/** What an unoptimised function runs before its first statement. */
const LONGEST_PROLOGUE = 4;
const HANDLER_DEPTH = 8;

/** Some start-up files give each vector a loop of its own. */
function isEmptyHandler(scene: Scene): boolean {
  const code = codeOf(scene.firmware);
  let at = scene.firmware.symbolAt(scene.pc)?.address;
  if (scene.end - scene.start > 1 || !scene.isStuck) return false;
  for (let count = 0; at !== undefined && count <= LONGEST_PROLOGUE; count++) {
    if (at === scene.pc || idleLoopAt(code, at)) return true;
    const { flow, next, target } = decode(code, at);
    at = flow === 'next' || flow === 'jump' ? (target ?? next) : undefined;
  }
  return false;
}

/** A default handler that returns, as one that dispatches through a table does, is not dead. */
export function readUnhandledInterrupt(scene: Scene): Finding | undefined {
  const { exception, firmware, sites, target } = scene;
  if (!exception || isFault(exception)) return undefined;
  const shared = scene
    .indexes(HANDLER_DEPTH)
    .map((index) => sites[index]!)
    .find(
      ({ lookupAddress, pc, guessed }) =>
        !guessed &&
        isDefaultHandler(firmware.symbolAt(lookupAddress)) &&
        (scene.isStuck || neverReturns(firmware, pc)),
    );
  if (!shared && !isEmptyHandler(scene)) return undefined;
  const handler = firmware.symbolAt(shared?.lookupAddress ?? scene.pc)!.name;
  return {
    kind: 'unhandled-interrupt',
    detail: target.exceptionName(exception),
    exceptionNumber: exception,
    evidence: shared
      ? `Its vector leads to ${handler}, which never returns. Check that its handler is linked in, and spelt as the vector table has it.`
      : `Its handler, ${handler}, does nothing and never returns.`,
    caller: sites[scene.end + 1] ? scene.end + 1 : scene.start,
  };
}
