import { UserError } from '../../../app/errors';
import type { Peripheral, PeripheralRegister } from '../../../app/model/peripherals';
import { hex } from '../../binary/hex';
import { accessOf } from './access';
import {
  childrenOf,
  derived,
  instancesOf,
  listedIn,
  numberOf,
  textOf,
  type Element,
} from './elements';
import { fieldsOf } from './fields';

const MAX_ELEMENTS = 1_000_000;
const MAX_NAMED_ELEMENTS = 64;
const MAX_CLUSTER_DEPTH = 16;

const READ_ACTIONS = new Map([
  ['clear', 'A read clears it.'],
  ['set', 'A read sets it.'],
  ['modifyExternal', 'A read changes something else in the device.'],
]);

/** The elements with a name that an element holds, of which any may be derived from. */
function membersOf(parent: Element): Element[] {
  const holders = [
    parent,
    ...['peripherals', 'registers', 'fields'].flatMap((tag) => childrenOf(parent, tag)),
  ];
  const tags = ['peripheral', 'cluster', 'register', 'field', 'enumeratedValues'];
  return holders.flatMap((holder) => tags.flatMap((tag) => childrenOf(holder, tag)));
}

/** An array may be derived from by the name of any of its elements. */
function namesOf(element: Element): (string | undefined)[] {
  const isShort = (numberOf(element, 'dim') ?? 0) <= MAX_NAMED_ELEMENTS;
  const instances = isShort ? instancesOf(element, () => {}) : [];
  return [textOf(element, 'name'), ...instances.map(({ name }) => name)];
}

/** Placed within its cluster or its peripheral. */
type Relative = Omit<PeripheralRegister, 'address'> & { offset: bigint };

type Unplaced = Omit<Relative, 'name' | 'offset'>;
type Finder = (name: string) => Element | undefined;

/** Writes out every array and derivation of a `device` element. */
export class DeviceReader {
  private elements = 0;
  private readonly namesIn = new Map<Element, Map<string | undefined, Element>>();
  private enumerations?: Map<string | undefined, Element>;

  constructor(
    private readonly device: Element,
    private readonly warn: (message: string) => void,
  ) {}

  peripherals(): Peripheral[] {
    const listed = listedIn(this.device, 'peripherals', 'peripheral');
    return this.derive(listed, [this.device]).flatMap((element) => {
      const scopes = [element, this.device];
      const base = numberOf(element, 'baseAddress');
      if (base === undefined) return this.warnOf(scopes)('has no base address');
      const relative = this.registersIn(childrenOf(element, 'registers'), scopes);
      relative.sort((a, b) => Number(a.offset - b.offset));
      return this.instances(scopes, relative).map(({ shift, ...named }) => ({
        ...named,
        address: hex(base + shift),
        registers: relative.map(({ offset, fields, ...register }) => ({
          ...register,
          address: hex(base + shift + offset),
          fields: fields.map((field) => ({ ...field })),
        })),
      }));
    });
  }

  /** `scopes` are the elements around the holders' members, innermost first. */
  private registersIn(holders: Element[], scopes: Element[]): Relative[] {
    if (scopes.length > MAX_CLUSTER_DEPTH) return this.warnOf(scopes)('is nested too deeply');
    return ['register', 'cluster'].flatMap((tag) => {
      const listed = holders.flatMap((holder) => childrenOf(holder, tag));
      return this.derive(listed, scopes).flatMap((element): Relative[] => {
        const inner = [element, ...scopes];
        const offset = numberOf(element, 'addressOffset');
        if (offset === undefined) return this.warnOf(inner)('has no offset');
        if (tag === 'register') {
          const register = this.register(inner);
          return this.instances(inner, [register]).map(({ shift, ...named }) => ({
            ...register,
            ...named,
            offset: offset + shift,
          }));
        }
        const members = this.registersIn([element], inner);
        return this.instances(inner, members).flatMap(({ name, shift }) =>
          members.map((member) => ({
            ...member,
            name: `${name}.${member.name}`,
            offset: offset + shift + member.offset,
          })),
        );
      });
    });
  }

  private register(scopes: Element[]): Unplaced {
    const warn = this.warnOf(scopes);
    const elements = this.derive(listedIn(scopes[0], 'fields', 'field'), scopes);
    const fields = elements
      .flatMap((field) => {
        const inner = [field, ...scopes];
        return fieldsOf(inner, this.enumerationsOf(inner), this.warnOf(inner));
      })
      .sort((a, b) => a.offset - b.offset);
    this.elements += fields.length;
    const inherited = (tag: string) => scopes.flatMap((scope) => numberOf(scope, tag) ?? [])[0];
    const bits = Number(inherited('size')) || 32;
    const size = [1, 2, 4].find((bytes) => bits <= 8 * bytes) ?? 8;
    if (bits > 64) warn(`has ${bits} bits, of which the first 64 are shown`);
    for (const { name, offset, width } of fields)
      if (offset + width > 8 * size) warn(`has ${bits} bits, and ${name} goes past them`);
    const own = accessOf(scopes, warn);
    const real = fields.filter(({ name }) => !/^(reserved|rsvd)/i.test(name));
    const all = (trait: 'readOnly' | 'writeOnly' | 'writeOnce') =>
      (real.length ? real : [own]).every((each) => each[trait]) || undefined;
    const action = [scopes[0], ...elements].map((each) => textOf(each, 'readAction')).find(Boolean);
    const reset = (inherited('resetValue') ?? 0n) & (inherited('resetMask') ?? -1n);
    return {
      ...own,
      size,
      resetValue: hex(BigInt.asUintN(8 * size, reset)),
      readOnly: all('readOnly'),
      writeOnly: all('writeOnly'),
      writeOnce: all('writeOnce'),
      readEffect: action && (READ_ACTIONS.get(action) ?? 'A read changes it.'),
      fields,
    };
  }

  private derive(elements: Element[], scopes: Element[], orElse?: Finder): Element[] {
    const find = (name: string) => this.find(name.split('.'), scopes) ?? orElse?.(name);
    return elements.map((each) => derived(each, find, this.warn));
  }

  private enumerationsOf(scopes: Element[]): Element[] {
    return this.derive(childrenOf(scopes[0], 'enumeratedValues'), scopes, (name) =>
      this.enumerationNamed(name.split('.').at(-1), scopes),
    );
  }

  /** A dotted path starts in the nearest scope that has its first name. */
  private find(path: string[], scopes: Element[]): Element | undefined {
    const named = (parent: Element | undefined, name: string) => {
      if (!parent) return undefined;
      let names = this.namesIn.get(parent);
      names ??= new Map(
        membersOf(parent).flatMap((each) => namesOf(each).map((own) => [own, each])),
      );
      this.namesIn.set(parent, names);
      return names.get(name);
    };
    return scopes.map((scope) => path.reduce<Element | undefined>(named, scope)).find(Boolean);
  }

  /** An enumeration may go by its name alone: in its own peripheral, or else anywhere. */
  private enumerationNamed(name: string | undefined, scopes: Element[]): Element | undefined {
    const within = (parent: Element): Element[] => [
      ...childrenOf(parent, 'enumeratedValues'),
      ...membersOf(parent).flatMap(within),
    ];
    const isIt = (each: Element) => textOf(each, 'name') === name && !each['@_derivedFrom'];
    for (const scope of scopes.slice(1, -1)) {
      const near = within(scope).find(isIt);
      if (near) return near;
    }
    this.enumerations ??= new Map(within(this.device).map((each) => [textOf(each, 'name'), each]));
    return this.enumerations.get(name);
  }

  /** Counts what they will come to before any of it is made. */
  private instances(scopes: Element[], registers: Unplaced[]) {
    const instances = instancesOf(scopes[0]!, this.warnOf(scopes));
    const each = registers.reduce((sum, { fields }) => sum + 1 + fields.length, 0);
    // What the first of them holds has been counted already.
    this.elements += (instances.length - 1) * Math.max(each, 1) + 1;
    if (this.elements <= MAX_ELEMENTS) return instances;
    throw new UserError(
      'This SVD file comes to over a million registers and fields. Check its dim elements.',
    );
  }

  private warnOf(scopes: Element[]): (trouble: string) => [] {
    return (trouble) => {
      const names = scopes.slice(0, -1).map((scope) => textOf(scope, 'name') ?? '?');
      this.warn(`${names.reverse().join('.')} ${trouble}.`);
      return [];
    };
  }
}
