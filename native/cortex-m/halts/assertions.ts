import { baseName } from '../../../app/paths';
import type { SourceFrame } from '../../dwarf/debug-info';
import { normalisedSource } from '../../modules/source-paths';
import type { Way } from './code-paths';
import type { Finding, Scene } from './scene';
import { assertionIn, sourceAsBuilt } from './source-assertion';
import type { Constants } from './thumb';

const SOURCE_FILE = /^[^\p{Cc}]+\.(c|cc|cpp|cxx|h|hh|hpp|inc|ino|s)$/iu;
const LAST_LINE = 200_000n;

export interface Place {
  file?: string;
  line?: number;
  expression?: string;
}

const placeText = ({ file, line }: Place) => file && baseName(file) + (line ? `:${line}` : '');

export function sourceFramesAt({ firmware }: Scene, address: bigint): SourceFrame[] {
  const frames = firmware.moduleAt(address)?.debugInfo?.sourceFramesAt(address) ?? [];
  return frames.map((frame) => ({ ...frame, file: frame.file && normalisedSource(frame.file) }));
}

export const sourceOf = ({ firmware, pc }: Scene, file: string | undefined) =>
  file && sourceAsBuilt(file, firmware.imageAt(pc)?.builtAt);

export function writtenAt(scene: Scene, { file, line }: Place) {
  const source = line && sourceOf(scene, file);
  const assertion = source ? assertionIn(source, line) : undefined;
  return assertion && { ...assertion, file };
}

/** The assertion that an instruction is part of, however deeply it is inlined into that. */
export const writtenAround = (scene: Scene, address: bigint) =>
  sourceFramesAt(scene, address)
    .map((frame) => writtenAt(scene, frame))
    .find(Boolean);

/** Several places are those that the optimiser has left no way to tell apart. */
export function failure(found: Place[], caller: number, evidence: string): Finding {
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
export function placeInArguments(scene: Scene, values: Constants, expressionAt?: number): Place {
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
  return { ...failure(places, index + 1, `${name} was called.`), correctsLine: ways.length > 1 };
}
