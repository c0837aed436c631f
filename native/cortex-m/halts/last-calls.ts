import { grouped } from '../../../app/crash-report-text';
import { FrameNames } from '../../values/frame-names';
import { attempt } from '../../values/storage';
import { readAssertCall, sharedCallDoubt, sourceFramesAt } from './assertions';
import { calleeNames } from './callees';
import { codeOf, idleLoopAt, neverReturns } from './code-paths';
import { readPanic } from './rust-panic';
import type { Finding, Scene } from './scene';
import { stepAt } from './steps';

/** The machinery of an abort or a panic is never deeper than this. */
const FRAMES_TO_SEARCH = 40;
const LONGEST_TASK_NAME = 32;

/** A function that firmware calls when it gives up. */
interface LastCall {
  name: RegExp;
  /** It may return, or the name may be innocent, so it counts only above code that is dead. */
  needsProof?: boolean;
  read(scene: Scene, index: number, name: string): Finding;
}

const asserts =
  (expressionAt?: number): LastCall['read'] =>
  (scene, index, name) =>
    readAssertCall(scene, index, name, expressionAt);

const says =
  (kind: Finding['kind'], detail: string): LastCall['read'] =>
  (scene, index, name) => ({
    kind,
    detail: detail.replace('%', name),
    evidence: [`${name} was called.`, sharedCallDoubt(scene, index)].filter(Boolean).join(' '),
    caller: index + 1,
  });

/** The kernel checks the task that it is switching out, whose name the overflow may have spoilt. */
function readOverflow(scene: Scene, index: number, name: string): Finding {
  const { target } = scene;
  const [handle, text] = scene.argumentsOf(index);
  const named = target.tasks().all.find(({ address }) => address === handle);
  const passed = () => scene.text(text ?? scene.waysTo(index)[0]?.constants[1]);
  const task = (named ?? target.runningTask())?.name ?? passed()?.slice(0, LONGEST_TASK_NAME);
  // What the kernel interrupted is what used the stack.
  const caller = scene.exception && scene.sites[scene.end + 1] ? scene.end + 1 : index + 1;
  const detail = task ? `task ${task}` : 'a task has used up its stack';
  return { kind: 'stack-overflow', detail, task, caller, evidence: `${name} was called.` };
}

function readMallocFailure(scene: Scene, index: number, name: string): Finding {
  const frame = scene.frameAt(index);
  const free = attempt(() => new FrameNames(frame, 0).value('xFreeBytesRemaining')?.bits());
  const left = typeof free === 'bigint' ? `, with ${grouped(Number(free))} B of the heap free` : '';
  return says('out-of-memory', `pvPortMalloc failed${left}`)(scene, index, name);
}

/** Nothing called it: it is the return address that the kernel gives a new task. */
const readTaskExit: LastCall['read'] = (_, index, name) => ({
  kind: 'abort',
  detail: 'a task returned from its function',
  evidence: `It is in ${name}. A task must loop for ever, or call vTaskDelete(NULL).`,
  caller: index,
});

/** A library that was built without exceptions aborts here, so there may have been none to catch. */
function readLibraryThrow(scene: Scene, index: number, name: string): Finding {
  const error = name.replace(/__throw_|_fmt$/g, '');
  return says('abort', `the C++ library raised ${error}`)(scene, index, name);
}

function readPanicCall(scene: Scene, index: number, name: string): Finding {
  const message = scene.text(scene.waysTo(index)[0]?.constants[0])?.trim();
  return { ...says('panic', '')(scene, index, name), detail: message ?? '', message };
}

const LAST_CALLS: LastCall[] = [
  { name: /^core::panicking::|(^|::)rust_begin_unwind$/, read: readPanic },
  { name: /^(__assert_func|std::__glibcxx_assert_fail)$/, read: asserts(3) },
  { name: /^__assert$/, read: asserts(2) },
  { name: /^(__aeabi_assert|__assert_fail|mbed_assert_internal)$/, read: asserts(0) },
  {
    name: /^(v(Main)?AssertCalled|assert_(failed|nrf_callback|post_action)|__assert_no_args)$/,
    read: asserts(),
  },
  {
    name: /(?<![dD]e)[aA]ssert(ion)?_?([fF]ail(ed|ure)?|[cC]alled|[hH]andler)$|^Q_onAssert$/,
    needsProof: true,
    read: asserts(),
  },
  { name: /^vApplicationStackOverflowHook$/, read: readOverflow },
  { name: /^vApplicationMallocFailedHook$/, read: readMallocFailure },
  { name: /^prvTaskExitError$/, read: readTaskExit },
  { name: /^abort$/, read: says('abort', 'the firmware called abort()') },
  { name: /^_?raise(_r)?$/, needsProof: true, read: says('abort', 'the firmware raised a signal') },
  { name: /^_?Error_Handler$/, needsProof: true, read: says('abort', 'the firmware called %()') },
  { name: /^__(stack_)?chk_fail$/, read: says('abort', 'a buffer was overrun') },
  { name: /^(std::terminate|__cxxabiv1::__terminate)$/, read: says('abort', 'std::terminate') },
  { name: /^(__cxxabiv1::)?__cxa_pure_virtual$/, read: says('abort', 'a pure virtual call') },
  {
    name: /^(__cxxabiv1::)?__cxa_(re)?throw$/,
    needsProof: true,
    read: says('abort', 'a C++ exception was not caught'),
  },
  { name: /^std::__throw_(?!bad_alloc)/, needsProof: true, read: readLibraryThrow },
  {
    name: /^(operator new(\[\])?|std::__throw_bad_alloc)$/,
    needsProof: true,
    read: says('out-of-memory', 'operator new failed'),
  },
  {
    name: /^(__cxxabiv1::)?__cxa_allocate_exception$/,
    needsProof: true,
    read: says('out-of-memory', 'there was no room for a C++ exception'),
  },
  { name: /^panic$/, needsProof: true, read: readPanicCall },
];

export const lastCallNamed = (name: string) => LAST_CALLS.find((call) => call.name.test(name));

export const isLastCall = (name: string) => !!lastCallNamed(name);

/** gcc counts a bare `for (;;)` as part of the code before it, even where that never leads to it. */
function hasBorrowedPlace(scene: Scene): boolean {
  const [code, { pc }] = [codeOf(scene.firmware), scene];
  const { flow, target } = stepAt(code, pc - 2n);
  if (idleLoopAt(code, pc)?.length !== 1 || flow === 'next' || target === pc) return false;
  const [before, own] = [pc - 2n, pc].map((address) => sourceFramesAt(scene, address)[0]);
  return flow !== 'test' && before?.line === own?.line && before?.function === own?.function;
}

/** The outermost such call says the most: an assertion, and not the abort that it leads to. */
export function readLastCall(scene: Scene): Finding | undefined {
  const { isStuck } = scene;
  const borrower = hasBorrowedPlace(scene) ? scene.pc : undefined;
  let found: { call: LastCall; index: number; name: string } | undefined;
  for (const index of scene.indexes(FRAMES_TO_SEARCH)) {
    const isDead = isStuck || !!found;
    const { pc, guessed, inlined, isTailCall } = scene.sites[index]!;
    const isEndless = () => !inlined && !isTailCall && neverReturns(scene.firmware, pc);
    if (guessed && !isDead) break;
    if (inlined && pc === borrower) continue;
    for (const name of calleeNames(scene, index).reverse()) {
      const call = lastCallNamed(name);
      if (call && (isDead || !call.needsProof || isEndless())) found = { call, index, name };
    }
    // What seems to have called it is left from the task's last call.
    if (found?.call.read === readTaskExit) break;
  }
  return found?.call.read(scene, found.index, found.name);
}
