import type { EngineEvent } from '../../app/engine';
import type { Inferior, Thread } from '../../app/model/execution';
import type { MiConnection } from './mi/connection';
import { numberOf, textOf, textsOf, tuplesOf } from './mi/fields';
import type { MiTuple } from './mi/parser';
import { cli, mi } from './mi/quoting';

export type Emit = (event: EngineEvent) => void;

/** About what one packet from a server can list. */
const FEW_THREADS = 50;

export const groupId = (data: MiTuple, key: string) => Number(textOf(data, key)?.slice(1));

/** gdb's inferiors and threads, kept from its notifications so that no stop has to list them. */
export class ThreadTable {
  private readonly inferiorsById = new Map<number, Inferior>([[1, { id: 1 }]]);
  private readonly threadsById = new Map<number, Thread>();
  private inferiorsAsListed?: string;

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

  /** Whether there are so many threads that work for each of them must be avoided. */
  get isCrowded(): boolean {
    return this.threadsById.size > FEW_THREADS;
  }

  get firstRunning(): Thread | undefined {
    for (const thread of this.threadsById.values()) if (thread.running) return thread;
    return undefined;
  }

  has(threadId: number): boolean {
    return this.threadsById.has(threadId);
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
    // MI's list has gdb fetch every thread from a server, so it is read only after a change.
    const listed = this.isCrowded ? await this.gdb.attempt(cli('info inferiors')) : undefined;
    if (listed && listed.output === this.inferiorsAsListed) return;
    const reply = await this.gdb.attempt(mi`-list-thread-groups`);
    this.inferiorsAsListed = reply && listed?.output;
    for (const group of tuplesOf(reply?.data ?? {}, 'groups')) {
      const known = this.inferiorsById.get(groupId(group, 'id'));
      if (known)
        this.inferiorsById.set(known.id, { ...known, program: textOf(group, 'executable') });
    }
  }

  /** For the cases in which threads stop with no *stopped, such as a failed resume. */
  async refreshStates(nonStop: boolean): Promise<void> {
    // gdb reads the top frame of each thread that it lists, and they all stop together.
    const byOne = this.isCrowded && !nonStop;
    const asked = byOne ? this.firstRunning?.id : [];
    if (asked === undefined) return;
    const reply = await this.gdb.attempt(mi`-thread-info ${asked}`);
    for (const thread of tuplesOf(reply?.data ?? {}, 'threads')) {
      const running = textOf(thread, 'state') === 'running';
      this.mark(byOne && !running ? ['all'] : textsOf(thread, 'id'), running);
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
