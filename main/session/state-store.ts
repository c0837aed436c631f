import { isDeepStrictEqual } from 'node:util';
import type { Breakpoint } from '../../app/model/breakpoints';
import {
  INITIAL_STATE,
  type Notice,
  type Patch,
  type SessionState,
  type Snapshot,
  patchBreakpoints,
} from '../../app/model/session-state';

const MAX_NOTICES = 5;

/** The session's state, and the batching of its changes into patches. */
export class StateStore {
  /** A program can change the state thousands of times a second; a person needs far fewer. */
  throttleMs = 50;
  private current = INITIAL_STATE;
  private sent = INITIAL_STATE;
  private sentBreakpoints: Breakpoint[] = [];
  private readonly changed = new Map<number, Breakpoint | undefined>();
  private readonly listeners = new Set<(patch: Patch) => void>();
  private timer?: NodeJS.Timeout;
  private lastFlush = -Infinity;
  private lastNotice = 0;

  get state(): SessionState {
    return this.current;
  }

  snapshot(): Snapshot {
    this.flush();
    return { state: this.current, breakpoints: this.sentBreakpoints };
  }

  subscribe(listener: (patch: Patch) => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  set(changes: Partial<SessionState>): void {
    this.current = { ...this.current, ...changes };
    this.schedule();
  }

  /** Undefined deletes it. */
  setBreakpoint(id: number, breakpoint: Breakpoint | undefined): void {
    this.changed.set(id, breakpoint);
    this.schedule();
  }

  notify(severity: Notice['severity'], message: string): void {
    const others = this.current.notices.filter((notice) => notice.message !== message);
    this.set({
      notices: [...others, { id: ++this.lastNotice, severity, message }].slice(-MAX_NOTICES),
    });
  }

  retract(message: string): void {
    this.set({ notices: this.current.notices.filter((notice) => notice.message !== message) });
  }

  dismiss(id: number): void {
    this.set({ notices: this.current.notices.filter((notice) => notice.id !== id) });
  }

  /** Sends what has changed now, for when a person is waiting for it. */
  flush(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    const differing = Object.entries(this.current).filter(
      ([key, value]) => !isDeepStrictEqual(value, this.sent[key as keyof SessionState]),
    );
    this.sent = this.current;
    if (differing.length + this.changed.size === 0) return;

    const patch: Patch = {
      state: Object.fromEntries(differing),
      changedBreakpoints: [],
      deletedBreakpoints: [],
    };
    const before = new Map(
      this.changed.size ? this.sentBreakpoints.map((sent) => [sent.id, sent]) : [],
    );
    for (const [id, breakpoint] of this.changed) {
      if (!breakpoint) {
        patch.deletedBreakpoints.push(id);
        continue;
      }
      const { locations, ...rest } = breakpoint;
      patch.changedBreakpoints.push(locations === before.get(id)?.locations ? rest : breakpoint);
    }
    this.changed.clear();
    this.sentBreakpoints = patchBreakpoints(this.sentBreakpoints, patch);
    this.lastFlush = performance.now();
    for (const listener of this.listeners) listener(patch);
  }

  private schedule(): void {
    const wait = Math.max(0, this.lastFlush + this.throttleMs - performance.now());
    this.timer ??= setTimeout(() => this.flush(), wait);
  }
}
