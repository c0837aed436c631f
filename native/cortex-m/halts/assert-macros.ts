import { XPSR } from '../architecture';
import {
  failure,
  placeInArguments,
  readAssertCall,
  sourceFramesAt,
  sourceOf,
  writtenAround,
  writtenAt,
  type Place,
} from './assertions';
import { codeOf, idleLoopAt, mayHaveCome, straightFrom, waysInto, type Way } from './code-paths';
import { isDeadEnd, type Finding, type Scene } from './scene';
import type { Step } from './steps';

const MASKING_CALL = /InterruptMask|EnterCritical|RaiseBASEPRI|disable_?(irq|interrupts)/i;
/** A macro's own handler is no deeper than this. */
const HANDLER_DEPTH = 4;

type Macro = Place & { macro?: string };

function maskOn({ firmware }: Scene, { steps }: Way): Step | undefined {
  const masks = ({ mark }: Step) => mark === 'mask';
  const callsMask = ({ flow, target }: Step) =>
    flow === 'call' &&
    target &&
    (MASKING_CALL.test(firmware.symbolAt(target)?.name ?? '') ||
      straightFrom(codeOf(firmware), target).some(masks));
  return steps.findLast((step) => masks(step) || callsMask(step));
}

const isMasked = ({ target }: Scene) =>
  ['primask', 'basepri'].some((name) => target.cache.register(name));

/** With no source to read: only a macro puts a test, the masking and the loop on one line. */
function looksLikeConfigAssert(scene: Scene, way: Way, mask: Step): Place | undefined {
  const [own] = sourceFramesAt(scene, scene.pc);
  const isAsBuilt = sourceOf(scene, own?.file)?.isNewer === false;
  if (!own?.line || !way.test || !scene.firmware.kernel() || isAsBuilt) return undefined;
  const isOnLine = ({ file, line }: Place) => file === own.file && line === own.line;
  return sourceFramesAt(scene, mask.address).some(isOnLine) ? own : undefined;
}

/**
 * gcc gives a bare `for (;;)` the line of whatever comes before it, so it is the test that tells.
 * But an idle loop may be where an assertion goes when it holds.
 */
function failedTest(scene: Scene, { test, steps }: Way, loop: bigint): Macro | undefined {
  const written = test && writtenAround(scene, test.address);
  if (!written || written.isByLoop) return undefined;
  const isOwn = (address: bigint) => writtenAround(scene, address)?.line === written.line;
  if (steps.some(({ address, flow }) => flow === 'call' && !isOwn(address))) return undefined;
  const otherSide = (steps[0]?.address ?? loop) === test.target ? test.next : test.target!;
  const failsThere = straightFrom(codeOf(scene.firmware), otherSide).some(
    ({ address, flow }) =>
      isDeadEnd(scene.firmware, address) || (flow === 'call' && isOwn(address)),
  );
  return failsThere || !steps.every(({ address }) => isOwn(address)) ? undefined : written;
}

/** The macro is itself the endless loop, as FreeRTOS's `taskDISABLE_INTERRUPTS(); for (;;);` is. */
function readAssertLoop(scene: Scene, loop: Step[]): Finding | undefined {
  const start = loop[0]!.address;
  const xpsr = scene.frameAt(scene.start).machine.registers.get(XPSR);
  const ways = waysInto(scene.firmware, start, loop).filter((way) => mayHaveCome(way, loop, xpsr));
  const masking = ways.filter((way) => maskOn(scene, way));
  // The optimiser may have the idle loop share the instruction.
  const isMixed = masking.length > 0 && masking.length < ways.length;
  const places = (isMixed && isMasked(scene) ? masking : ways).map((way): Macro | undefined => {
    const mask = maskOn(scene, way);
    if (!mask) return failedTest(scene, way, start);
    return writtenAround(scene, mask.address) ?? looksLikeConfigAssert(scene, way, mask);
  });
  if (places.length === 0 || !places.every((place) => !!place)) return undefined;
  const { macro } = places[0]!;
  const evidence = macro
    ? `It is in the endless loop of ${macro}.`
    : 'One line masks interrupts and loops for ever, as configASSERT does. Its source is missing, or has changed.';
  return { ...failure(places, scene.start, evidence), correctsLine: true };
}

/** A handler of the project's own, which only the macro that calls it gives away. */
function readOwnHandler(scene: Scene, index: number): Finding | undefined {
  const [caller, name] = [scene.callerOf(index), scene.sites[index]!.function];
  const written = caller && !caller.guessed ? writtenAt(scene, caller) : undefined;
  if (!name || !written) return undefined;
  // What the expression calls is no handler, even if it never returns.
  const makesCall = /\w\s*\(/.test(written.expression.replace(/\bsizeof\b/g, ''));
  const isToldPlace = () => placeInArguments(scene, scene.waysTo(index)[0]?.constants ?? []).line;
  return !makesCall || isToldPlace() ? readAssertCall(scene, index, name) : undefined;
}

/** For code that is stuck with no known handler on its stack, where the source shows a macro. */
export function readAssertMacro(scene: Scene): Finding | undefined {
  if (!scene.isStuck) return undefined;
  const loop = idleLoopAt(codeOf(scene.firmware), scene.pc);
  const trap = scene.isAtTrap ? writtenAround(scene, scene.pc) : undefined;
  if (trap) return failure([trap], scene.start, `It is at the trap of ${trap.macro}.`);
  let finding = loop && readAssertLoop(scene, loop);
  for (const index of scene.indexes(HANDLER_DEPTH)) finding ??= readOwnHandler(scene, index);
  return finding;
}
