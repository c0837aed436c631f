import type { DebugProtocol } from '@vscode/debugprotocol';
import { requestedLine } from '../../app/breakpoint-rules';
import { UserError, messageOf } from '../../app/errors';
import type { Breakpoint, Definition } from '../../app/model/breakpoints';
import type { FrameRef } from '../../app/model/execution';
import { hexAddress } from '../../app/model/machine';
import type { Session } from '../session/session';
import type { CurrentStop } from './current-stop';
import type { Editor } from './editor';
import { type HitRule, parseHitRule } from './hit-rule';

/** One breakpoint of a request. */
export interface Wish {
  /** With `line`, equal for a breakpoint that the editor has not changed. */
  key: string;
  line?: number;
  stopReason: string;
  hitCondition?: string | undefined;
  /** Where its expression has its meaning. */
  frame?: FrameRef;
  /** May refuse, which costs only this breakpoint. */
  define(): Definition;
}

interface Entry {
  /** The editor's name for it. gdb's number changes when it follows an edit of the source. */
  id: number;
  wish: Wish;
  definition?: Definition;
  hitRule?: HitRule;
  isPlaced: boolean;
  failure?: string;
  /** The last that the session had of it, which outlasts its deletion at a stop. */
  seen?: Breakpoint;
  told?: string;
}

/** Each is a group of one, as the group is the part of a definition that survives every move. */
const groupOf = ({ id }: Entry) => `editor ${id}`;

/** An editor sends either the line that the user chose, or the one that gdb moved it to. */
function fulfils({ wish, seen }: Entry, { key, line }: Wish): boolean {
  const asked = seen ? requestedLine(seen.definition)?.line : wish.line;
  const isThere = line === undefined || line === asked || line === seen?.locations[0]?.line;
  return wish.key === key && isThere;
}

/** The editor's breakpoints, in the sets that it replaces whole, and their twins in the session. */
export class BreakpointTable {
  private readonly sets = new Map<string, Entry[]>();
  private lastId = 0;
  /** Unset until something is open. */
  private target?: { refusal?: string };

  constructor(
    private readonly session: Session,
    private readonly editor: Editor,
    private readonly stop: CurrentStop,
  ) {
    session.store.subscribe(({ changedBreakpoints, deletedBreakpoints }) => {
      if (changedBreakpoints.length + deletedBreakpoints.length > 0) this.announceChanges();
    });
  }

  private get entries(): Entry[] {
    return [...this.sets.values()].flat();
  }

  private get isLive(): boolean {
    return this.target !== undefined && !this.target.refusal;
  }

  async replace(set: string, wishes: Wish[]): Promise<DebugProtocol.Breakpoint[]> {
    const unwanted = [...(this.sets.get(set) ?? [])];
    this.look();
    const entries = wishes.map((wish): Entry => {
      const at = unwanted.findIndex((entry) => fulfils(entry, wish));
      return at < 0 ? { id: ++this.lastId, wish, isPlaced: false } : unwanted.splice(at, 1)[0]!;
    });
    this.sets.set(set, entries);
    const doomed = unwanted.flatMap(({ isPlaced, seen }) => (isPlaced && seen ? seen.id : []));
    if (doomed.length > 0) await this.session.live.breakpoints.keeper.remove(doomed);
    for (const entry of entries) if (!entry.isPlaced) await this.place(entry);
    this.look();
    return entries.map((entry) => this.tell(entry));
  }

  /** For a target that has just been opened. */
  async placeAll(noDebug: boolean): Promise<void> {
    this.target = {};
    if (noDebug) this.target.refusal = 'The program runs without debugging.';
    if (!this.session.store.state.capabilities.includes('breakpoints'))
      this.target.refusal = 'A core dump cannot run, so it stops at no breakpoint.';
    for (const entry of this.entries) await this.place(entry);
    this.announceChanges();
  }

  /** For a target that is about to close, and take its breakpoints with it. */
  unplace(): void {
    this.target = undefined;
    for (const entry of this.entries) [entry.isPlaced, entry.seen] = [false, undefined];
  }

  hitOf(sessionId: number | undefined): { id: number; stopReason: string } | undefined {
    this.look();
    const entry = this.entries.find(({ seen }) => seen && seen.id === sessionId);
    return entry && { id: entry.id, stopReason: entry.wish.stopReason };
  }

  /** gdb can only skip hits, so the rest of a hit rule is kept up between stops. */
  async beforeResume(): Promise<void> {
    for (const [{ every, last }, { id, hits, ignoreRemaining, definition }] of this.ruled()) {
      const { keeper } = this.session.live.breakpoints;
      if (last && hits >= last && definition.enabled) await keeper.enable([id], false);
      if (!every || ignoreRemaining === every - 1 - (hits % every)) continue;
      // The session sends gdb only a count that differs from the last.
      await keeper.change(id, { ignoreCount: 0 });
      await keeper.change(id, { ignoreCount: every - 1 - (hits % every) });
    }
  }

  async beforeRestart(): Promise<void> {
    for (const [{ first }, { id }] of this.ruled())
      await this.session.live.breakpoints.keeper.change(id, {
        enabled: true,
        ignoreCount: first - 1,
      });
  }

  private ruled(): [HitRule, Breakpoint][] {
    const ruled = this.entries.filter(({ hitRule }) => hitRule?.every ?? hitRule?.last);
    if (ruled.length > 0) this.look();
    return ruled.flatMap(({ hitRule, seen }) => (hitRule && seen ? [[hitRule, seen]] : []));
  }

  private async place(entry: Entry): Promise<void> {
    const { wish } = entry;
    entry.failure = this.target?.refusal;
    try {
      const definition = (entry.definition = wish.define());
      const { first, last, every } = (entry.hitRule = parseHitRule(wish.hitCondition));
      if (definition.trigger.kind === 'log' && (last ?? every))
        throw new UserError('A log message takes only a number, > or >= as its hit condition.');
      if (!this.isLive) return;
      if (wish.frame) await this.stop.select(wish.frame);
      const { keeper } = this.session.live.breakpoints;
      await keeper.add({ ...definition, ignoreCount: first - 1, group: groupOf(entry) });
      entry.isPlaced = true;
    } catch (error) {
      entry.failure = messageOf(error);
    }
  }

  /** Brings each entry up to date, and returns those that the session no longer has. */
  private look(): Entry[] {
    if (!this.isLive) return [];
    const { all } = this.session.live.breakpoints.keeper;
    const byGroup = new Map(all.map((breakpoint) => [breakpoint.definition.group, breakpoint]));
    return this.entries.filter((entry) => {
      const now = byGroup.get(groupOf(entry));
      entry.seen = now ?? entry.seen;
      return !now && entry.seen;
    });
  }

  private announceChanges(): void {
    const send = (reason: string, breakpoint: DebugProtocol.Breakpoint) =>
      this.editor.send<DebugProtocol.BreakpointEvent>('breakpoint', { reason, breakpoint });
    const gone = new Set(this.look());
    for (const [set, entries] of this.sets) {
      for (const entry of entries) {
        const { told } = entry;
        if (gone.has(entry)) send('removed', { id: entry.id, verified: false });
        // The response that gives the editor its id has yet to be sent.
        if (gone.has(entry) || told === undefined) continue;
        const breakpoint = this.tell(entry);
        if (entry.told !== told) send('changed', breakpoint);
      }
      const kept = entries.filter((entry) => !gone.has(entry));
      if (kept.length < entries.length) this.sets.set(set, kept);
    }
  }

  private tell(entry: Entry): DebugProtocol.Breakpoint {
    const { id, seen, definition } = entry;
    const asked = definition && requestedLine(seen?.definition ?? definition);
    const bound = seen?.locations.find(({ address }) => address);
    // The editor may know its file by another path than the compiler did.
    const file = asked ? requestedLine(definition)?.file : bound?.file;
    const line = bound?.line ?? asked?.line;
    const breakpoint = {
      id,
      ...statusOf(entry),
      source: file === undefined ? undefined : this.editor.source(file),
      line: line && this.editor.lineToEditor(line),
      instructionReference: bound?.address && hexAddress(BigInt(bound.address)),
    };
    entry.told = JSON.stringify(breakpoint);
    return breakpoint;
  }
}

function statusOf({ seen, failure }: Entry): Omit<DebugProtocol.Breakpoint, 'id'> {
  const pending = (message: string) => ({ verified: false, reason: 'pending' as const, message });
  if (failure) return { verified: false, reason: 'failed', message: failure };
  if (!seen) return pending('The program is not loaded yet.');
  if (seen.parked?.cause === 'needs-process') return pending(seen.parked.reason);
  if (seen.parked) return { verified: false, reason: 'failed', message: seen.parked.reason };
  if (seen.pending)
    return pending('No code that is loaded has this place. A library may bring it.');
  return { verified: true };
}
