import { baseName } from '../../../app/paths';
import type { SourceFrame } from '../../dwarf/debug-info';
import { normalisedSource } from '../../modules/source-paths';
import { codeOf, idleLoopAt, waysInto, type Way } from './code-paths';
import type { Finding, Scene } from './scene';
import { assertionIn, sourceAsBuilt } from './source-assertion';
import type { Constants, Instruction } from './thumb';

const SOURCE_FILE = /^[^\p{Cc}]+\.(c|cc|cpp|cxx|h|hh|hpp|inc|ino|s)$/iu;
const LAST_LINE = 200_000n;
const MASKING_CALL = /InterruptMask|EnterCritical|RaiseBASEPRI|disable_?(irq|interrupts)/i;
/** A macro's own handler is no deeper than this. */
const HANDLER_DEPTH = 4;

interface Place {
  file?: string;
  line?: number;
  expression?: string;
}

const placeText = ({ file, line }: Place) => file && baseName(file) + (line ? `:${line}` : '');

function sourceFramesAt({ firmware }: Scene, address: bigint): SourceFrame[] {
  const frames = firmware.moduleAt(address)?.debugInfo?.sourceFramesAt(address) ?? [];
  return frames.map((frame) => ({ ...frame, file: frame.file && normalisedSource(frame.file) }));
}

const sourceOf = ({ firmware, pc }: Scene, file: string | undefined) =>
  file && sourceAsBuilt(file, firmware.imageAt(pc)?.builtAt);

function writtenAt(scene: Scene, { file, line }: Place) {
  const source = line && sourceOf(scene, file);
  const assertion = source ? assertionIn(source, line) : undefined;
  return assertion && { ...assertion, file };
}

/** The assertion that an instruction is part of, however deeply it is inlined into that. */
const writtenAround = (scene: Scene, address: bigint) =>
  sourceFramesAt(scene, address)
    .map((frame) => writtenAt(scene, frame))
    .find(Boolean);

/** Several places are those that the optimiser has left no way to tell apart. */
function failure(found: Place[], caller: number, evidence: string): Finding {
  const places = [...new Map(found.map((place) => [placeText(place), place])).values()];
  const describe = (place: Place) =>
    [place.expression, place.file && `at ${placeText(place)}`].filter(Boolean).join(', ');
  const { file, line, expression } = places.length === 1 ? places[0]! : {};
  const doubt = ` The compiler gave these ${places.length} one ending, and nothing says which failed.`;
  return {
    kind: 'assertion',
    detail: places.map(describe).join('; or '),
    evidence: evidence + (places.length > 1 ? doubt : ''),
    ...{ expression, file, line, caller },
  };
}

/** Handlers take these in every order. The line is next to the file, and the expression is last. */
function placeInArguments(scene: Scene, values: Constants, expressionAt?: number): Place {
  const at = values.slice(0, 4).findIndex((value) => SOURCE_FILE.test(scene.text(value) ?? ''));
  const isLine = (value: bigint | undefined) => value && value < LAST_LINE;
  const lineAt = at === 1 && expressionAt === undefined && isLine(values[0]) ? 0 : at + 1;
  const line = at >= 0 && isLine(values[lineAt]) ? Number(values[lineAt]) : undefined;
  const expression = expressionAt === undefined ? undefined : scene.text(values[expressionAt]);
  return { file: at < 0 ? undefined : scene.text(values[at]), line, expression };
}

/** Those ways whose own arguments the handler still has: best on its stack, or else in registers. */
function likeliestWays(scene: Scene, index: number, ways: Way[]): Way[] {
  if (ways.length < 2) return ways;
  const { stack, registers } = scene.heldBy(index);
  const ownValues = (way: Way) =>
    way.constants
      .slice(0, 4)
      .filter((value, at) => value && ways.some((other) => other.constants[at] !== value));
  for (const held of [scene.argumentsOf(index), stack, registers]) {
    const counts = ways.map((way) => ownValues(way).filter((value) => held.includes(value)).length);
    const most = Math.max(...counts);
    if (most > 0) return ways.filter((_, at) => counts[at] === most);
  }
  return ways;
}

/** For a call to an assertion's handler. `expressionAt` is which argument has the expression. */
export function readAssertCall(scene: Scene, index: number, name: string, expressionAt?: number) {
  const caller: Place = index + 1 < scene.end ? scene.sites[index + 1]! : {};
  const ways = scene.waysTo(index);
  const placeOf = (way: Way | undefined): Place => {
    const coded = placeInArguments(scene, way?.constants ?? [], expressionAt);
    const passed = coded.line
      ? coded
      : placeInArguments(scene, scene.argumentsOf(index), expressionAt);
    // A call that several share has the line of only one.
    const own = ways.length > 1 ? (way?.test ?? way?.steps[0]) : undefined;
    const compiled = own
      ? (writtenAround(scene, own.address) ?? sourceFramesAt(scene, own.address)[0] ?? caller)
      : caller;
    const isSameFile = !passed.file || baseName(passed.file) === baseName(compiled.file ?? '');
    const file = isSameFile ? compiled.file : passed.file;
    const line = passed.line ?? (isSameFile ? compiled.line : undefined);
    const expression = passed.expression ?? coded.expression;
    return { file, line, expression: expression ?? writtenAt(scene, { file, line })?.expression };
  };
  const likeliest = likeliestWays(scene, index, ways);
  const places = (likeliest.length ? likeliest : [undefined]).map(placeOf);
  return failure(places, index + 1, `${name} was called.`);
}

function maskOn({ firmware }: Scene, { steps }: Way): Instruction | undefined {
  const calleeOf = ({ flow, target }: Instruction) =>
    flow === 'call' && target ? firmware.symbolAt(target)?.name : undefined;
  return steps.findLast((step) => step.masksInterrupts || MASKING_CALL.test(calleeOf(step) ?? ''));
}

const isMasked = ({ target }: Scene) =>
  ['primask', 'basepri'].some((name) => target.cache.register(name));

/** With no source to read: only a macro puts a test, the masking and the loop on one line. */
function looksLikeConfigAssert(scene: Scene, way: Way, mask: Instruction): Place | undefined {
  const [own] = sourceFramesAt(scene, scene.pc);
  if (!own?.line || !way.test || !scene.firmware.kernel() || sourceOf(scene, own.file)) return;
  const isOnLine = ({ file, line }: SourceFrame) => file === own.file && line === own.line;
  return sourceFramesAt(scene, mask.address).some(isOnLine) ? own : undefined;
}

/** The macro is itself the endless loop, as FreeRTOS's `taskDISABLE_INTERRUPTS(); for (;;);` is. */
function readAssertLoop(scene: Scene, loop: Instruction[]): Finding | undefined {
  const ways = waysInto(scene.firmware, loop[0]!.address, loop);
  const masking = ways.filter((way) => maskOn(scene, way));
  if (masking.length === 0) {
    const written = writtenAround(scene, scene.pc);
    if (!written || written.isByLoop) return undefined;
    return failure([written], scene.start, `It is in the endless loop of ${written.macro}.`);
  }
  // The optimiser may have the idle loop share the instruction.
  if (masking.length < ways.length && !isMasked(scene)) return undefined;
  const places = masking.map((way) => {
    const mask = maskOn(scene, way)!;
    return writtenAround(scene, mask.address) ?? looksLikeConfigAssert(scene, way, mask);
  });
  if (!places.every((place) => !!place)) return undefined;
  const [first] = places;
  const macro = first && 'macro' in first ? first.macro : undefined;
  const evidence = macro
    ? `It is in the endless loop of ${macro}, with interrupts masked.`
    : 'One line masks interrupts and loops for ever, as configASSERT does. Its source is missing, or newer than the firmware.';
  return failure(places, scene.start, evidence);
}

/** For code that is stuck with no known handler on its stack, where the source shows a macro. */
export function readAssertMacro(scene: Scene): Finding | undefined {
  if (!scene.isStuck) return undefined;
  const loop = idleLoopAt(codeOf(scene.firmware), scene.pc);
  const trap = loop ? undefined : writtenAround(scene, scene.pc);
  if (trap) return failure([trap], scene.start, `It is at the trap of ${trap.macro}.`);
  const own = loop && readAssertLoop(scene, loop);
  if (own) return own;
  for (const index of scene.indexes(HANDLER_DEPTH)) {
    const [caller, name] = [scene.callerOf(index), scene.sites[index]!.function];
    const written = caller && !caller.guessed ? writtenAt(scene, caller) : undefined;
    // What the expression calls is no handler, even if it never returns.
    if (name && written && !/\w\s*\(/.test(written.expression.replace(/\bsizeof\b/g, '')))
      return readAssertCall(scene, index, name);
    if (name && written && placeInArguments(scene, scene.waysTo(index)[0]?.constants ?? []).line)
      return readAssertCall(scene, index, name);
  }
  return undefined;
}
