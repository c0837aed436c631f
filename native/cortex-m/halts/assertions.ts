import { baseName } from '../../../app/paths';
import { isUsersFrame } from '../../../app/user-frame';
import { listOf } from '../../../app/wording';
import type { SourceFrame } from '../../dwarf/debug-info';
import { normalisedSource } from '../../modules/source-paths';
import type { Way } from './code-paths';
import type { Finding, Scene } from './scene';
import { assertionIn, readSource } from './source-assertion';
import type { Constants } from './steps';

const SOURCE_FILE = /^[^\p{Cc}]+\.(c|cc|cpp|cxx|h|hh|hpp|inc|ino|s)$/iu;
const MOST_LISTED = 6;
const LAST_LINE = 200_000n;

export interface Place {
  file?: string;
  line?: number;
  expression?: string;
  /** The expression is quoted from a file that has changed since the build. */
  isNewer?: boolean;
}

const placeText = ({ file, line }: Place) => file && baseName(file) + (line ? `:${line}` : '');

function listOfPlaces(places: Place[]): string {
  const listed = places.slice(0, MOST_LISTED).map((place) => placeText(place) ?? '');
  return listOf(places.length > MOST_LISTED ? [...listed, 'others'] : listed);
}

const distinct = (places: Place[]) => [
  ...new Map(places.map((place) => [placeText(place), place])).values(),
];

export function sourceFramesAt({ firmware }: Scene, address: bigint): SourceFrame[] {
  const frames = firmware.sourceFramesAt(address);
  return frames.map((frame) => ({ ...frame, file: frame.file && normalisedSource(frame.file) }));
}

export function sourceOf({ firmware, pc, target }: Scene, file: string | undefined) {
  const source = file && SOURCE_FILE.test(file) ? readSource(target.locateSource(file)) : undefined;
  const builtAt = firmware.imageAt(pc)?.builtAt ?? Infinity;
  return source && { text: source.text, isNewer: source.modified > builtAt };
}

export function writtenAt(scene: Scene, { file, line }: Place) {
  const source = line ? sourceOf(scene, file) : undefined;
  const assertion = source && assertionIn(source.text, line!);
  return assertion && { ...assertion, file, isNewer: source.isNewer };
}

/** The assertion that an instruction is part of, however deeply it is inlined into that. */
export const writtenAround = (scene: Scene, address: bigint) =>
  sourceFramesAt(scene, address)
    .map((frame) => writtenAt(scene, frame))
    .find(Boolean);

/** Several places are those that the optimiser has left no way to tell apart. */
export function failure(found: Place[], caller: number, evidence: string): Finding {
  const places = distinct(found);
  const describe = (place: Place) =>
    [place.expression, place.file && `at ${placeText(place)}`].filter(Boolean).join(', ');
  const { file, line, expression } = places.length === 1 ? places[0]! : {};
  const doubts = [
    places.length > 1 && 'The compiler gave these one ending, and nothing says which failed.',
    places.some(({ isNewer }) => isNewer) &&
      'Its source is newer than the firmware, so the expression may not be the one that ran.',
  ];
  return {
    kind: 'assertion',
    detail:
      places.length > 2 ? `at one of ${listOfPlaces(places)}` : places.map(describe).join('; or '),
    evidence: [evidence, ...doubts].filter(Boolean).join(' '),
    ...{ expression, file, line, caller },
  };
}

/** The optimiser gives the calls of a function that never returns one instruction, with one line. */
export function sharedCallDoubt(scene: Scene, index: number): string | undefined {
  const caller = scene.callerOf(index);
  if (!caller || !isUsersFrame(caller)) return undefined;
  const tests = scene.waysTo(index).flatMap(({ test }) => {
    const frames = test ? sourceFramesAt(scene, test.address) : [];
    return frames.find((frame) => frame.function === caller.function) ?? frames[0] ?? [];
  });
  const places = distinct(tests).sort((a, b) => (a.line ?? 0) - (b.line ?? 0));
  return places.length > 1
    ? `The tests at ${listOfPlaces(places)} all lead to this one call, so the line shown may be the wrong one.`
    : undefined;
}

/** Handlers take these in every order, but the line is always next to the file. */
export function placeInArguments(scene: Scene, values: Constants, expressionAt?: number): Place {
  const at = values.slice(0, 4).findIndex((value) => SOURCE_FILE.test(scene.text(value) ?? ''));
  const isLine = (value: bigint | undefined) => value && value < LAST_LINE;
  // Where flash starts at 0, a string's address is as small as a line's number.
  const isTextFirst = at === 1 && isLine(values[2]) && /^[ -~]+$/.test(scene.text(values[0]) ?? '');
  const textAt = expressionAt ?? (isTextFirst ? 0 : undefined);
  const lineAt = at === 1 && textAt === undefined && isLine(values[0]) ? 0 : at + 1;
  const line = at >= 0 && isLine(values[lineAt]) ? Number(values[lineAt]) : undefined;
  const expression = textAt === undefined ? undefined : scene.text(values[textAt]);
  return { file: at < 0 ? undefined : scene.text(values[at]), line, expression };
}

/** Those ways whose own arguments the handler still has: best on its stack, or else in registers. */
function likeliestWays(scene: Scene, index: number, ways: Way[], expressionAt?: number): Way[] {
  if (ways.length < 2) return ways;
  const { stack, registers } = scene.heldBy(index);
  const isToldPlace = ({ constants }: Way) => placeInArguments(scene, constants, expressionAt).line;
  if (!ways.every(isToldPlace)) return ways;
  const ownValues = (way: Way) =>
    way.constants
      .slice(0, expressionAt === undefined ? 3 : 4)
      .filter((value, at) => value && ways.some((other) => other.constants[at] !== value));
  for (const held of [stack, registers]) {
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
    // The debug information of a call that several share has the line and arguments of only one.
    const passed =
      coded.line || ways.length > 1
        ? coded
        : placeInArguments(scene, scene.argumentsOf(index), expressionAt);
    const own = ways.length > 1 ? (way?.test ?? way?.steps[0]) : undefined;
    const compiled = own
      ? (writtenAround(scene, own.address) ?? sourceFramesAt(scene, own.address)[0] ?? caller)
      : caller;
    const isSameFile = !passed.file || baseName(passed.file) === baseName(compiled.file ?? '');
    const file = isSameFile ? compiled.file : passed.file;
    const line = passed.line ?? (isSameFile ? compiled.line : undefined);
    const expression = passed.expression ?? coded.expression;
    const written = expression ? undefined : writtenAt(scene, { file, line });
    return { file, line, expression: expression ?? written?.expression, isNewer: written?.isNewer };
  };
  const likeliest = likeliestWays(scene, index, ways, expressionAt);
  const places = (likeliest.length ? likeliest : [undefined]).map(placeOf);
  return { ...failure(places, index + 1, `${name} was called.`), correctsLine: ways.length > 1 };
}
