import { z } from 'zod';
import { messageOf } from '../../../app/errors';
import type { SourceLine, Stop } from '../../../app/model/execution';
import { parseFrame } from '../frames';
import type { MiConnection } from '../mi/connection';
import { numberOf, tupleOf } from '../mi/fields';
import { type Argument, flag, lastLineOf, mi, python, within } from '../mi/quoting';

export function lineOptions({ file, line }: SourceLine): Argument[] {
  return [flag('--source'), file, flag('--line'), line];
}

export type HiddenPlace = SourceLine | { address: string } | { function: string };

export interface HiddenOptions {
  /** Its place may come with a library. */
  mayWait?: boolean;
  /** It stops each time, and not just the first. */
  lasting?: boolean;
  /** For code that cannot be written to. */
  hardware?: boolean;
  /**
   * A `shown` stop is printed at the console, and a `passing` one is not. A `silent` one does not
   * even get a frame or a reason, so that only `wasHit` tells of it.
   */
  stop?: 'shown' | 'passing' | 'silent';
  /** For when threads stop one by one, as a silent stop does not say whose it is. */
  numbered?: boolean;
  /** For one that acts through a condition that never holds. */
  guard?: { threadId: number; condition: string };
}

/** gdb may fail after it has made the breakpoint, as when a server has gone, and then keeps it. */
export const MAKE_INTERNAL = `
def make_internal(kind, place):
    made = kind.__new__(kind)
    try:
        made.__init__(internal=True, **place)
    except BaseException:
        if made.is_valid():
            made.delete()
        raise
    return made
`;

/** gdb would announce an internal breakpoint by its negative number, so all of them are silent. */
const INSERT = `${MAKE_INTERNAL}
import json
wanted = json.loads(text)

class Watched(gdb.Breakpoint):
    def stop(self):
        self.faultline_hit = gdb.selected_thread().global_num
        return True

def is_inlined(address):
    block, functions = gdb.block_for_pc(address), 0
    while block:
        functions += block.function is not None
        block = block.superblock
    return functions > 1

guard = wanted.get('guard')
if wanted.get('hardware'):
    wanted['place']['type'] = gdb.BP_HARDWARE_BREAKPOINT
made = make_internal(gdb.Breakpoint if guard else Watched, wanted['place'])
try:
    made.silent = True
    # gdb stops inside an inlined call's first instruction only for a breakpoint with a number.
    if 'line' in wanted['place'] and any(is_inlined(at.address) for at in made.locations):
        raise gdb.GdbError('It is in an inlined call.')
    if made.pending and not wanted.get('mayWait'):
        raise gdb.GdbError('It has no place.')
    if guard:
        made.thread, made.condition = guard['threadId'], guard['condition']
    elif wanted['stop'] == 'shown':
        made.commands = 'frame\\ndisplay'
    print('\\n%d' % made.number)
except Exception:
    made.delete()
    raise
`;

const TAKE_HITS = `
import json
hit = [each for each in gdb.breakpoints() if getattr(each, 'faultline_hit', None)]
print(json.dumps([[each.number, each.faultline_hit] for each in hit]))
for each in hit:
    each.faultline_hit = None
`;
const hitsSchema = z.array(z.tuple([z.int(), z.int()]));

const REMOVE = '[each.delete() for each in gdb.breakpoints() if each.number == int(text)]';

const TOGGLE = `
for each in gdb.breakpoints():
    if each.number < 0 and each.enabled:
        each.enabled = False
        each.enabled = True
`;

/** Stops that no breakpoint can have had a part in. */
const UNRELATED = ['step', 'signal', 'pause', 'exit'];

/**
 * Breakpoints that the engine makes for itself, and that the user never sees. With Python they are
 * internal ones, whose numbers are negative and so use up none of the user's.
 */
export class HiddenBreakpoints {
  private readonly made = new Map<number, HiddenOptions>();
  /** The thread of each hit since the last stop, where it is known. */
  private arriving = new Map<number, number | undefined>();
  private hits = new Map<number, number | undefined>();

  constructor(private readonly gdb: MiConnection) {
    gdb.on('async', (name, data) => {
      const record = name === 'breakpoint-modified' ? tupleOf(data, 'bkpt') : undefined;
      const id = record && numberOf(record, 'times') && numberOf(record, 'number');
      if (id && this.made.has(id)) this.arriving.set(id, undefined);
    });
  }

  /** Finds out which of them a stop is at. */
  completeStop(stop: Stop): Promise<void> | undefined {
    [this.hits, this.arriving] = [this.arriving, new Map<number, number>()];
    const mustAsk = [...this.made].some(([id, { guard }]) => id < 0 && !guard);
    return mustAsk && !UNRELATED.includes(stop.reason.kind) ? this.complete(stop) : undefined;
  }

  has(id: number): boolean {
    return this.made.has(id);
  }

  hide(id: number): void {
    this.made.set(id, {});
  }

  /** For a stop filter: whether the stop in hand is at this one, whatever else is there too. */
  wasHit(id: number | undefined): boolean {
    return id !== undefined && this.hits.has(id);
  }

  async insert(place: HiddenPlace, options: HiddenOptions = {}): Promise<number> {
    const wanted = { stop: 'shown' as const, ...options };
    const id = options.numbered ? undefined : await this.insertInternal(place, wanted);
    if (id === undefined) return this.insertNumbered(place, wanted);
    this.made.set(id, wanted);
    return id;
  }

  async remove(id: number): Promise<void> {
    await this.gdb.attempt(id < 0 ? python(REMOVE, String(id)) : mi`-break-delete ${id}`);
    this.made.delete(id);
  }

  /** Takes the internal ones out of the program, until it is next resumed. */
  async lift(): Promise<void> {
    if ([...this.made.keys()].some((id) => id < 0)) await this.gdb.attempt(python(TOGGLE, ''));
  }

  private async insertInternal(at: HiddenPlace, options: HiddenOptions) {
    let place: object;
    if ('line' in at) place = { source: at.file, line: at.line };
    else if ('address' in at) place = { spec: `*${at.address}` };
    else place = { function: at.function, qualified: true };
    const reply = await this.gdb.attempt(python(INSERT, JSON.stringify({ place, ...options })));
    return reply && Number(lastLineOf(reply));
  }

  /** This also gives gdb's own reason for refusing a place, which costs no number. */
  private async insertNumbered(place: HiddenPlace, options: HiddenOptions): Promise<number> {
    const { mayWait = false, hardware = false, lasting, guard, stop } = options;
    const flags = [flag('-t', !lasting), flag('-f', mayWait), flag('-h', hardware)];
    if (guard) flags.push(flag('-p'), guard.threadId, flag('-c'), guard.condition);
    const insert = (location: Argument) => this.gdb.send(mi`-break-insert ${flags} ${location}`);
    const atFunction = (location: Argument) =>
      // Passes over methods of that name, except in gdb 9, whose MI cannot say so.
      insert([flag('--qualified'), location]).catch((error: unknown) => {
        if (!messageOf(error).includes('Unknown option')) throw error;
        return insert(location);
      });
    const data = await ('function' in place
      ? atFunction([flag('--function'), place.function])
      : insert('line' in place ? lineOptions(place) : `*${place.address}`));
    const id = numberOf(tupleOf(data, 'bkpt') ?? {}, 'number') ?? 0;
    this.made.set(id, options);
    if (stop === 'silent') await this.gdb.send(mi`-break-commands ${id} silent`);
    return id;
  }

  /** gdb says nothing of a stop at a silent breakpoint but that there was one. */
  private async complete(stop: Stop): Promise<void> {
    const { hits } = this;
    const reply = await this.gdb.request(python(TAKE_HITS, ''));
    for (const [id, threadId] of hitsSchema.parse(JSON.parse(lastLineOf(reply)))) {
      const options = this.made.get(id);
      if (!options) continue;
      hits.set(id, threadId);
      if (!options.lasting) await this.remove(id);
      if (stop.frame) continue;
      stop.threadId = threadId;
      if (options.stop === 'silent') continue;
      stop.reason = { kind: 'breakpoint', breakpointId: id };
      const top = await this.gdb.send(within({ threadId }, mi`-stack-list-frames 0 0`));
      stop.frame = parseFrame(tupleOf(top, 'stack') ?? {});
    }
  }
}
