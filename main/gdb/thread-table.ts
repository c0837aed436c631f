import type { EngineEvent } from '../../app/engine';
import type { Inferior, Thread } from '../../app/model/execution';
import type { MiConnection } from './mi/connection';
import { numberOf, textOf, textsOf, tuplesOf } from './mi/fields';
import type { MiTuple } from './mi/parser';
import { mi } from './mi/quoting';

export type Emit = (event: EngineEvent) => void;

const groupId = (data: MiTuple, key: string) => Number(textOf(data, key)?.slice(1));

/** gdb's inferiors and threads, kept from its notifications so that no stop has to list them. */
export class ThreadTable {
  private readonly inferiorsById = new Map<number, Inferior>([[1, { id: 1 }]]);
  private readonly threadsById = new Map<number, Thread>();

  constructor(
    private readonly gdb: MiConnection,
    private readonly emit: Emit,
  ) {}

  get threads(): Thread[] {
    return [...this.threadsById.values()];
  }

  get inferiors(): Inferior[] {
    return [...this.inferiorsById.values()];
  }

  get isLive(): boolean {
    return this.threadsById.size > 0;
  }

  get firstRunning(): Thread | undefined {
    return this.threads.find((thread) => thread.running);
  }

  isRunning(threadId: number): boolean {
    return this.threadsById.get(threadId)?.running ?? false;
  }

  pidOf(inferiorId: number): number | undefined {
    return this.inferiorsById.get(inferiorId)?.pid;
  }

  /** Returns whether the record was about threads. */
  apply(name: string, data: MiTuple): boolean {
    switch (name) {
      case 'thread-group-added':
      case 'thread-group-started':
      case 'thread-group-exited': {
        const id = groupId(data, 'id');
        const pid = numberOf(data, 'pid');
        this.inferiorsById.set(id, { ...this.inferiorsById.get(id), id, pid });
        if (name === 'thread-group-exited') this.dropThreadsOf(id);
        return true;
      }
      case 'thread-group-removed':
        return this.inferiorsById.delete(groupId(data, 'id'));
      case 'thread-created': {
        const id = numberOf(data, 'id') ?? 0;
        // A server may tell of a thread while all are stopped, and then no *stopped follows.
        const running = !this.isLive || this.firstRunning !== undefined;
        this.threadsById.set(id, { id, inferiorId: groupId(data, 'group-id'), running });
        return true;
      }
      case 'thread-exited':
        return this.threadsById.delete(numberOf(data, 'id') ?? 0);
      case 'running':
        this.mark(textsOf(data, 'thread-id'), true);
        return true;
      case 'stopped':
        this.mark(data['stopped-threads'] ? textsOf(data, 'stopped-threads') : ['all'], false);
        return true;
      default:
        return false;
    }
  }

  /** gdb announces neither an exec nor a change of file. */
  async refreshPrograms(): Promise<void> {
    const reply = await this.gdb.attempt(mi`-list-thread-groups`);
    for (const group of tuplesOf(reply?.data ?? {}, 'groups')) {
      const known = this.inferiorsById.get(groupId(group, 'id'));
      if (known)
        this.inferiorsById.set(known.id, { ...known, program: textOf(group, 'executable') });
    }
  }

  /** For the cases in which threads stop with no *stopped, such as a failed resume. */
  async refreshStates(): Promise<void> {
    const reply = await this.gdb.attempt(mi`-thread-info`);
    for (const thread of tuplesOf(reply?.data ?? {}, 'threads')) {
      this.mark(textsOf(thread, 'id'), textOf(thread, 'state') === 'running');
    }
  }

  publish(): void {
    this.emit({ type: 'threads', inferiors: this.inferiors, threads: this.threads });
  }

  private mark(ids: string[], running: boolean): void {
    for (const id of ids[0] === 'all' ? this.threadsById.keys() : ids.map(Number)) {
      const thread = this.threadsById.get(id);
      if (thread && thread.running !== running) this.threadsById.set(id, { ...thread, running });
    }
  }

  private dropThreadsOf(inferiorId: number): void {
    for (const thread of this.threads) {
      if (thread.inferiorId === inferiorId) this.threadsById.delete(thread.id);
    }
  }
}
