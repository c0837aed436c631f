import { ALL, collectsOf, parseActions, textOfString } from '../../app/trace-actions';
import { fromFileAddress, toFileAddress } from '../dwarf/reader';
import { SegmentFlag } from '../elf/headers';
import { loadSegments } from '../elf/image';
import { FrameScope } from '../values/frame-scope';
import { Column } from './column';
import type { Description, TracedLocation } from './description';
import {
  type Slots,
  frameMemory,
  frameRegisters,
  innermostFrame,
  slotsWhenFast,
} from './frame-machine';
import { ABSENT, type RawFrame } from './raw-frame';
import { type RegisterSlot, registerLayout } from './register-layout';
import { type Collected, Site, type SiteSetting } from './site';
import type { TracedProcess } from './traced-process';

interface Tracepoint {
  setting: SiteSetting;
  collected: Collected[];
  /** Where a frame with no registers is taken to be. */
  address: number;
  indexByPc: Map<number, number>;
}

function constantRanges({ program }: TracedProcess): [start: number, end: number][] {
  return program.modules.flatMap(({ elf, loadBias }) =>
    loadSegments(elf!)
      .filter(({ flags }) => !(flags & SegmentFlag.write))
      .map(({ address, fileSize }): [number, number] => {
        const start = toFileAddress(address + loadBias);
        return [start, start + fileSize];
      }),
  );
}

/** Makes the columns out of the tracepoints' actions, and a site for each pc as it is met. */
export class Sites {
  readonly all: Site[] = [];
  readonly columns: Column[] = [];
  readonly slots: Slots;
  private readonly pcSlot?: RegisterSlot;
  private readonly tracepoints = new Map<number, Tracepoint>();

  constructor(
    private readonly process: TracedProcess,
    private readonly raw: RawFrame,
    { locations, variables, targetXml, registerBlockSize }: Description,
    takesShortcuts: boolean,
  ) {
    const { architecture } = process;
    const { addressSize, pc } = architecture;
    this.slots = registerLayout(architecture, targetXml, registerBlockSize);
    this.pcSlot = this.slots.get(pc)?.size === addressSize ? this.slots.get(pc) : undefined;
    const constants = constantRanges(process);
    const isConstant = (address: number) =>
      constants.some(([start, end]) => address >= start && address < end);
    for (const { number, fast, address } of locations) {
      if (this.tracepoints.has(number)) continue;
      const slots = fast ? slotsWhenFast(this.slots) : this.slots;
      this.tracepoints.set(number, {
        setting: { process, raw, slots, addressSize, variables, isConstant, takesShortcuts },
        collected: this.collectedAt(locations.filter((each) => each.number === number)),
        address: toFileAddress(address),
        indexByPc: new Map(),
      });
    }
  }

  /** The place in `all` of the raw frame's site. Undefined if its tracepoint is not described. */
  indexOfFrame(): number | undefined {
    const { raw, pcSlot } = this;
    const tracepoint = this.tracepoints.get(raw.tracepoint);
    if (!tracepoint) return undefined;
    const { setting, collected, address, indexByPc } = tracepoint;
    const hasPc = pcSlot && raw.registersAt !== ABSENT;
    const pc = hasPc ? raw.wordAt(raw.registersAt + pcSlot.offset, pcSlot.size) : address;
    let index = indexByPc.get(pc);
    if (index === undefined) {
      index = this.all.push(new Site(setting, raw.tracepoint, fromFileAddress(pc), collected)) - 1;
      indexByPc.set(pc, index);
    }
    return index;
  }

  columnsOf(tracepoint: number): Column[] {
    return this.tracepoints.get(tracepoint)?.collected.map(({ column }) => column) ?? [];
  }

  private collectedAt(locations: TracedLocation[]): Collected[] {
    const byName = new Map<string, Collected>();
    for (const { address, commands } of locations) {
      const collects = collectsOf(parseActions(commands)).map(({ items, modifier }) => ({
        names: items.flatMap((item) => this.expand(item, address)),
        modifier,
      }));
      // A string's own column shows its text.
      const texts = new Set(collects.flatMap(({ names }) => names.map(textOfString)));
      for (const { names, modifier } of collects) {
        for (const name of names.filter((each) => !texts.has(each))) {
          const followsPointer = modifier !== '' || !!byName.get(name)?.followsPointer;
          byName.set(name, { column: this.columnNamed(name), followsPointer });
        }
      }
    }
    return [...byName.values()];
  }

  private columnNamed(name: string): Column {
    const known = this.columns.find((column) => column.name === name);
    return known ?? this.columns[this.columns.push(new Column(name)) - 1]!;
  }

  /** `$locals` and the like stand for a column each of what they cover. */
  private expand(item: string, address: bigint): string[] {
    const { process, raw, slots } = this;
    if (item === ALL.registers)
      return [...slots.values()].flatMap(({ group, name }) =>
        group === 'general' ? `$${name}` : [],
      );
    const isAll = item === ALL.locals || item === ALL.arguments;
    if (!isAll && !/^\*\w+$/.test(item)) return [item];
    const machine = { memory: frameMemory(process, raw), registers: frameRegisters(raw, slots) };
    const variables = new FrameScope(innermostFrame(process, machine, address).frame)
      .variables()
      .filter(({ shadowed }) => !shadowed);
    const wanted = item === ALL.locals ? 'local' : 'argument';
    if (isAll) return variables.flatMap(({ name, kind }) => (kind === wanted ? name : []));
    // To gdbserver a reference is a pointer, so `*name` is how its value is collected.
    const reference = variables.find(
      ({ name, value }) => `*${name}` === item && value.typeName.endsWith('&'),
    );
    return [reference?.name ?? item];
  }
}
