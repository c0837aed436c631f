import type { TaskFacts, Wait } from '../../../app/fault-report';
import { listOf } from '../../../app/wording';
import { hex } from '../../binary/hex';
import { lazy } from '../../binary/lazy';
import type { Memory } from '../../machine';
import { FrameNames } from '../../values/frame-names';
import { memberOf } from '../../values/members';
import { attempt } from '../../values/storage';
import type { HaltedTarget } from '../halted-target';
import { readField } from './fields';
import type { KernelLayout } from './layout';
import { objectAwaited, objectName, type Awaited } from './objects';
import { awaitsNotice, type Task } from './tasks';

const STREAM_CALL = /^xStreamBuffer(Send|Receive)$/;
const IS_MESSAGE_BUFFER = 1n;
/** The kernel's calls under a stream buffer's are no deeper than this. */
const STREAM_DEPTH = 6;

/** What each task waits for, and which of them wait for each other. */
export class TaskWaits {
  private readonly known = new Map<Task, Awaited | undefined>();

  constructor(private readonly target: HaltedTarget) {}

  of(task: Task): Pick<TaskFacts, 'waitsFor' | 'deadlocked'> {
    const awaited = this.awaited(task);
    if (!awaited) return {};
    const { kind, object, holder, ...rest } = awaited;
    const waitsFor: Wait = {
      kind,
      name: object === undefined ? undefined : objectName(this.memory, this.kernel, object),
      address: object === undefined ? undefined : hex(object),
      owner: holder ? (this.holderFor(task)?.name ?? hex(holder)) : undefined,
      ...rest,
    };
    const isStuck = kind === 'mutex' && this.deadlocks().some((cycle) => cycle.includes(task));
    return { waitsFor, deadlocked: isStuck || undefined };
  }

  /** In each, a task waits for the next, and the last for the first. */
  readonly deadlocks = lazy(() => this.cycles().filter((cycle) => !this.willTimeOut(cycle)));

  warnings(): string[] {
    return this.cycles()
      .filter((cycle) => cycle.length > 1 && this.willTimeOut(cycle))
      .map((cycle) => listOf(cycle.map(({ name }) => name)))
      .map((names) => `${names} wait for each other's mutexes, until a wait times out.`);
  }

  /** Has names looked for again, which earlier halts did not find. */
  renewNames(): void {
    const waits = this.target.tasks().all.map((task) => this.awaited(task));
    if (waits.some((wait) => wait?.object)) this.kernel.objects().variables().forgetMisses();
  }

  private get memory(): Memory {
    return this.target.cache.memory;
  }

  /** There are no tasks without one. */
  private get kernel(): KernelLayout {
    return this.target.firmware.kernel() as KernelLayout;
  }

  private readonly cycles = lazy((): Task[][] => {
    const seen = new Set<Task>();
    return this.target.tasks().all.flatMap((first) => {
      const chain: Task[] = [];
      let task: Task | undefined = first;
      for (; task && !seen.has(task); task = this.holderFor(task)) {
        seen.add(task);
        chain.push(task);
      }
      return task && chain.includes(task) ? [chain.slice(chain.indexOf(task))] : [];
    });
  });

  private willTimeOut(cycle: Task[]): boolean {
    return cycle.some((task) => task.isDelayed && !this.isEndless(this.ticksLeft(task)));
  }

  private holderFor(task: Task): Task | undefined {
    const holder = this.awaited(task)?.holder;
    return this.target.tasks().all.find(({ address }) => address === holder);
  }

  private awaited(task: Task): Awaited | undefined {
    if (task.state !== 'blocked') return undefined;
    if (!this.known.has(task)) this.known.set(task, this.read(task));
    return this.known.get(task);
  }

  private read(task: Task): Awaited | undefined {
    const { memory, kernel } = this;
    const list = readField(memory, task.address, kernel.task.eventList);
    let awaited: Awaited | undefined = { kind: 'delay' };
    if (list) awaited = objectAwaited(memory, kernel, task, list);
    else if (awaitsNotice(memory, kernel, task.address))
      awaited = this.streamAwaited(task) ?? { kind: 'notification' };
    const left = task.isDelayed ? this.ticksLeft(task) : undefined;
    const ticks = left === undefined || this.isEndless(left) ? undefined : Number(left);
    return awaited && { ...awaited, ticks };
  }

  private ticksLeft({ address }: Task): bigint | undefined {
    const { tickCount, task } = this.kernel;
    const now = readField(this.memory, 0n, tickCount);
    const then = readField(this.memory, address, task.wakeTime);
    if (now === undefined || then === undefined) return undefined;
    return BigInt.asUintN(8 * tickCount!.size, then - now);
  }

  /** Without INCLUDE_vTaskSuspend, portMAX_DELAY is a delay like any other, of weeks. */
  private isEndless(ticks: bigint | undefined): boolean {
    return ticks !== undefined && ticks >= 1n << 31n;
  }

  /** A stream buffer has no list of waiters, so only the task's stack leads to it. */
  private streamAwaited(task: Task): Awaited | undefined {
    const sites = this.target.unwound(task).stack.sites.slice(0, STREAM_DEPTH);
    const index = sites.findIndex((site) => STREAM_CALL.test(site.function ?? ''));
    const site = sites[index];
    if (!site) return undefined;
    const operation = site.function!.endsWith('Send') ? 'send' : 'receive';
    const frame = this.target.unwound(task).stack.frameAt(index)!;
    const buffer = new FrameNames(frame, site.inlineDepth).value('pxStreamBuffer')?.pointee();
    const member = (name: string) => attempt(() => memberOf(buffer, name)?.bits());
    const waiter = member(operation === 'send' ? 'xTaskWaitingToSend' : 'xTaskWaitingToReceive');
    if (waiter !== task.address) return { kind: 'stream-buffer', operation };
    const flags = member('ucFlags');
    const hasMessages = typeof flags === 'bigint' && flags & IS_MESSAGE_BUFFER;
    const kind = hasMessages ? 'message-buffer' : 'stream-buffer';
    return { kind, operation, object: buffer!.storage.address };
  }
}
