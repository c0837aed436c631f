import { baseName } from '../../../app/paths';
import type { Finding, Scene } from './scene';
import { formattedMessage, rustString } from './rust-text';

const LAST_LINE = 1_000_000n;
const RUNTIME = /^<?(core|alloc)::/;
const MOST_FRAMES = 40;
const PANIC_INFO_WORDS = 4;

/** These make their message from nothing that outlasts optimisation, or from a constant. */
const MESSAGES: [RegExp, string][] = [
  [/panic_bounds_check/, 'index out of bounds'],
  [/option::unwrap_failed/, 'called `Option::unwrap()` on a `None` value'],
];

/** `core::panic::Location`: the file's name and its length, the line and the column. */
function locationAt(scene: Scene, address: bigint | undefined) {
  if (!address || address % 4n || !scene.firmware.constantAt(address, 16, false).length) return;
  const [name, length, line] = scene.words(address, 4);
  const file = rustString(scene, name, length);
  return file?.endsWith('.rs') && line && line < LAST_LINE
    ? { file, line: Number(line) }
    : undefined;
}

/**
 * The layout of `PanicInfo` changes from one compiler to the next, and libcore has no debug
 * information for its variables. So it is found by its `Location`, which looks like nothing else.
 */
function panicInfoIn(scene: Scene, words: bigint[]) {
  const found = words.flatMap((word, at) => {
    const location = locationAt(scene, word);
    if (!location) return [];
    const message = [words[at - 1], words[at + 1]]
      .map((address) => formattedMessage(scene, address))
      .find((text) => text !== undefined);
    return { ...location, message };
  });
  return found.find(({ message }) => message) ?? found[0];
}

export function readPanic(scene: Scene, index: number, name: string): Finding {
  const { sites } = scene;
  let last = index;
  while (last + 1 < scene.end && RUNTIME.test(sites[last + 1]!.function ?? '')) last++;
  const frames = scene.indexes(MOST_FRAMES).filter((each) => each <= last);
  // The runtime's innermost frame made it. The others may have a stale one, in a slot never written.
  const maker = frames.find((each) => /^core::panicking::/.test(sites[each]!.function ?? '')) ?? 0;
  const [handed] = scene.argumentsOf(maker > scene.start ? maker - 1 : index);
  const [info] = [
    ...frames.filter((each) => each >= maker).map((each) => scene.heldBy(each).stack),
    handed ? scene.words(handed, PANIC_INFO_WORDS) : [],
  ].flatMap((words) => panicInfoIn(scene, words) ?? []);

  // Where the handler uses none of it, the optimiser may leave only the arguments of the call.
  const [way, other] =
    frames.map((each) => scene.waysTo(each)).findLast(({ length }) => length) ?? [];
  const passed = way && !other ? way.constants.slice(0, 4) : [];
  const location = info ?? passed.map((value) => locationAt(scene, value)).find(Boolean);
  const caller = sites.slice(last + 1, scene.end).find(({ file }) => file);
  // A call that several panics share, or that only a jump table leads to, has the line of none.
  const isShared = other || (way && !way.test && way.steps.length === 0);
  const { file, line } = location ?? (isShared ? undefined : caller) ?? {};
  const names = frames.map((each) => sites[each]!.function).join();
  const message =
    info?.message ??
    MESSAGES.find(([pattern]) => pattern.test(names))?.[1] ??
    (/::(panic|expect_failed)$/.test(name) ? rustString(scene, passed[0], passed[1]) : undefined);
  const place = file && `at ${baseName(file)}:${line}`;
  return {
    kind: 'panic',
    detail: [message, place].filter(Boolean).join(', '),
    evidence: `${name} was called.`,
    ...{ message, file: file && caller?.file?.endsWith(file) ? caller.file : file, line },
    caller: last + 1,
  };
}
