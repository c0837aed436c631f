import { unlessCorrupt } from '../../binary/cursor';
import type { Abbreviation } from '../../dwarf/abbreviations';
import { At, Tag } from '../../dwarf/constants';
import { hasFixedAddress } from '../../dwarf/declarations';
import type { Memory } from '../../machine';
import type { FrameNames } from '../../values/frame-names';
import { layoutOf } from '../../values/members';
import { bareTypeOf, sizeOf, type Type } from '../../values/types';
import { wordAt } from '../system-control';
import { BLOCK_SIZE } from '../target-cache';

/** CMSIS-RTOS's handles, and FreeRTOS's before 10.1, are `void *` under these names. */
const HANDLE =
  /(Queue|QueueSet|Semaphore|EventGroup|Buffer)Handle(_t)?$|^os\w+Id(_t)?$|QueueDefinition$|(EventGroup|StreamBuffer)Def_t$/;
const BUFFER = /^Static(Queue|Semaphore|EventGroup|StreamBuffer|MessageBuffer)_t$/;
/** The kernel's own records point at objects too, and name none. */
const KERNEL_RECORD = /^(Static\w+|TCB|List|ListItem|QueueRegistryItem)_t$/;

const MAX_DEPTH = 6;
const MAX_ELEMENTS = 256;
const MAX_PLACES = 2048;
/** Each of these costs a round trip. */
const MAX_BLOCKS = 12;

/** A `pointer` is a `void *`, as in a port layer's wrapper. A `buffer` is the object itself. */
const KINDS = ['handle', 'pointer', 'buffer'] as const;

interface Place {
  name: string;
  address: bigint;
  kind: (typeof KINDS)[number];
}

const isLocated = ({ tag, attributes }: Abbreviation) =>
  tag === Tag.variable && attributes.includes(At.location);

/** From a type's outermost typedef to its tag. */
function namesOf(type: Type): string[] {
  const own = 'name' in type && type.name ? [type.name] : [];
  return type.kind === 'alias' || type.kind === 'qualified'
    ? [...own, ...namesOf(type.target)]
    : own;
}

/** The parts of a type that may hold a kernel object, with offsets for addresses. */
function placesIn(type: Type, known: Map<Type, Place[]>, depth = 0): Place[] {
  if (known.has(type) || depth > MAX_DEPTH) return known.get(type) ?? [];
  const [bare, names] = [bareTypeOf(type), namesOf(type)];
  const places: Place[] = [];
  const add = (part: Type, prefix: string, offset: number) => {
    for (const { name, address, kind } of placesIn(part, known, depth + 1)) {
      if (places.length < MAX_PLACES)
        places.push({ name: prefix + name, address: address + BigInt(offset), kind });
    }
  };
  const whole = (kind: Place['kind']) => places.push({ name: '', address: 0n, kind });
  if (bare.kind === 'pointer') {
    if ([...names, ...namesOf(bare.target)].some((name) => HANDLE.test(name))) whole('handle');
    else if (bareTypeOf(bare.target).kind === 'void') whole('pointer');
  } else if (bare.kind === 'array') {
    for (let at = 0; at < Math.min(bare.count ?? 0, MAX_ELEMENTS); at++)
      add(bare.element, `[${at}]`, at * sizeOf(bare.element));
  } else if (names.some((name) => BUFFER.test(name))) {
    whole('buffer');
  } else if (!names.some((name) => KERNEL_RECORD.test(name))) {
    for (const { role, name, type: part, offset } of layoutOf(bare)?.members ?? [])
      if (role !== 'static' && offset !== undefined) add(part, name ? `.${name}` : '', offset);
  }
  known.set(type, places);
  return places;
}

function placesOfProgram(names: FrameNames): Place[] {
  const known = new Map<Type, Place[]>();
  const places: Place[] = [];
  for (const module of names.target.program.modules) {
    for (const { tree, root } of module.debugInfo?.sections.units() ?? []) {
      unlessCorrupt(() => {
        for (const die of tree.descendantsOf(root, isLocated).filter(hasFixedAddress)) {
          const { type, storage } = names.readerOf(module).valueOf(die);
          const start = storage.address;
          if (!start || !die.name) continue;
          for (const { name, address, kind } of placesIn(type, known))
            places.push({ name: die.name + name, address: start + address, kind });
        }
      });
    }
  }
  return places;
}

/** The likeliest first, and no more than can be read in a few round trips. */
function worthReading(places: Place[]): Place[] {
  const blocks = new Set<bigint>();
  return KINDS.flatMap((wanted) => places.filter(({ kind }) => kind === wanted)).filter(
    ({ address, kind }) => {
      const block = address / BigInt(BLOCK_SIZE);
      if (blocks.size < MAX_BLOCKS) blocks.add(block);
      return kind === 'buffer' || blocks.has(block);
    },
  );
}

/** The globals and statics, with their members and elements, that may name a kernel object. */
export class HandleVariables {
  private readonly places: Place[];
  /** From earlier halts, so that a step does not search the RAM again. */
  private readonly found = new Map<bigint, Place | undefined>();

  constructor(names: FrameNames) {
    this.places = worthReading(placesOfProgram(names));
  }

  nameOf(memory: Memory, object: bigint): string | undefined {
    // CMSIS-RTOS marks a recursive mutex in its handle's lowest bit.
    const holds = ({ kind, address }: Place) =>
      object === (kind === 'buffer' ? address : (wordAt(memory, address) ?? 0n) & ~1n);
    const last = this.found.get(object);
    if (!this.found.has(object) || (last && !holds(last)))
      this.found.set(object, this.places.find(holds));
    return this.found.get(object)?.name;
  }

  /** For when it matters more that each name is found than how long that takes. */
  forgetMisses(): void {
    for (const [object, place] of this.found) if (!place) this.found.delete(object);
  }
}
