import { UserError } from '../../../app/errors';
import type { Device, Peripheral, PeripheralRegister } from '../../../app/model/peripherals';
import { hex } from '../../binary/hex';
import { decodeMixed } from '../../binary/mixed-text';
import { FileSource } from '../../binary/source';
import {
  childrenOf,
  derived,
  instancesOf,
  numberOf,
  parseXml,
  textOf,
  type Element,
} from './elements';
import { fieldsOf } from './fields';
import { interruptsOf } from './interrupts';

const MAX_FILE_MB = 64;
const MAX_ELEMENTS = 1_000_000;
const MAX_CLUSTER_DEPTH = 16;
const MAX_WARNINGS = 5;

const READ_ACTIONS: Record<string, string> = {
  clear: 'A read clears it.',
  set: 'A read sets it.',
  modify: 'A read changes it.',
  modifyExternal: 'A read changes something else in the device.',
};
/** Most vendors' files mark no read actions, and a read of one of these takes a byte from a queue. */
const DATA_REGISTER = /(^|[._])(DR|RDR|RXDR|RXD|RBR|RHR|D|DATA|RXDATA|RXBUF|(RX_?)?FIFO(RD)?)\d*$/i;

/** The elements with a name that an element holds, of which any may be derived from. */
function membersOf(parent: Element): Element[] {
  const holders = [
    parent,
    ...['peripherals', 'registers', 'fields'].flatMap((tag) => childrenOf(parent, tag)),
  ];
  const tags = ['peripheral', 'cluster', 'register', 'field', 'enumeratedValues'];
  return holders.flatMap((holder) => tags.flatMap((tag) => childrenOf(holder, tag)));
}

/** Placed within its cluster or its peripheral. */
type Relative = Omit<PeripheralRegister, 'address'> & { offset: bigint };

class DeviceReader {
  readonly warnings = new Set<string>();
  private elements = 0;
  private readonly namesIn = new Map<Element, Map<string | undefined, Element>>();
  private enumerations?: Map<string | undefined, Element>;

  constructor(private readonly device: Element) {}

  peripherals(): Peripheral[] {
    const all = this.members(childrenOf(this.device, 'peripherals')[0], 'peripheral', [
      this.device,
    ]);
    return all.flatMap((element) => {
      const base = numberOf(element, 'baseAddress');
      if (base === undefined) return this.warn(`${textOf(element, 'name')} has no base address.`);
      const registers = this.registersIn(childrenOf(element, 'registers')[0], [
        element,
        this.device,
      ]);
      markAliases(registers.sort((a, b) => Number(a.offset - b.offset)));
      return this.instances(element, registers).map(({ shift, ...named }) => ({
        ...named,
        address: hex(base + shift),
        registers: registers.map(({ offset, ...register }) => ({
          ...register,
          address: hex(base + shift + offset),
        })),
      }));
    });
  }

  /** `scopes` are the elements around the holder's members, innermost first. */
  private registersIn(holder: Element | undefined, scopes: Element[]): Relative[] {
    const tags = scopes.length > MAX_CLUSTER_DEPTH ? [] : ['register', 'cluster'];
    return tags.flatMap((tag) =>
      this.members(holder, tag, scopes).flatMap((element): Relative[] => {
        const offset = numberOf(element, 'addressOffset');
        if (offset === undefined) return this.warn(`${textOf(element, 'name')} has no offset.`);
        const inner = [element, ...scopes];
        if (tag === 'register') {
          const register = this.register(inner);
          return this.instances(element, [register]).map(({ shift, ...named }) => ({
            ...register,
            ...named,
            offset: offset + shift,
          }));
        }
        const members = this.registersIn(element, inner);
        return this.instances(element, members).flatMap(({ name, shift }) =>
          members.map((member) => ({
            ...member,
            name: `${name}.${member.name}`,
            offset: offset + shift + member.offset,
          })),
        );
      }),
    );
  }

  private register(scopes: Element[]): Omit<Relative, 'name' | 'offset'> {
    const fields = this.members(childrenOf(scopes[0], 'fields')[0], 'field', scopes);
    const bits = Number(scopes.map((scope) => numberOf(scope, 'size')).find(Boolean) ?? 32);
    const access = scopes.map((scope) => textOf(scope, 'access')).find(Boolean);
    const isWriteOnly = (own = access) => own === 'write-only' || own === 'writeOnce';
    const accesses = fields.length ? fields.map((field) => textOf(field, 'access')) : [access];
    const action = [scopes[0], ...fields].map((each) => textOf(each, 'readAction')).find(Boolean);
    const isData = DATA_REGISTER.test(textOf(scopes[0], 'name')?.replace(/\[?%s\]?/, '') ?? '');
    this.count(fields.length);
    return {
      size: [1, 2, 4].find((size) => bits <= 8 * size) ?? 8,
      writeOnly: accesses.every((own) => isWriteOnly(own)) || undefined,
      readEffect: action
        ? (READ_ACTIONS[action] ?? READ_ACTIONS.modify)
        : isData
          ? 'Going by its name, a read may take data from the device.'
          : undefined,
      fields: fields
        .flatMap((field) =>
          fieldsOf(field, this.members(field, 'enumeratedValues', [field, ...scopes])),
        )
        .sort((a, b) => a.offset - b.offset),
    };
  }

  private members(holder: Element | undefined, tag: string, scopes: Element[]): Element[] {
    const find = (name: string) =>
      this.find(name.split('.'), scopes) ??
      (tag === 'enumeratedValues'
        ? this.enumerationNamed(name.split('.').at(-1), scopes)
        : undefined);
    return childrenOf(holder, tag).map((each) => derived(each, find, (text) => this.warn(text)));
  }

  /** A dotted path starts in the nearest scope that has its first name. */
  private find(path: string[], scopes: Element[]): Element | undefined {
    const named = (parent: Element | undefined, name: string) => {
      if (!parent) return undefined;
      let names = this.namesIn.get(parent);
      names ??= new Map(membersOf(parent).map((each) => [textOf(each, 'name'), each]));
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
  private instances(element: Element, registers: object[]) {
    const instances = instancesOf(element);
    this.count(instances.length * Math.max(registers.length, 1));
    return instances;
  }

  private count(more: number): void {
    if ((this.elements += more) <= MAX_ELEMENTS) return;
    throw new UserError(
      'This SVD file comes to over a million registers and fields. Check its dim elements.',
    );
  }

  private warn(message: string): [] {
    if (this.warnings.size < MAX_WARNINGS) this.warnings.add(message);
    return [];
  }
}

/** Another view of a register that a read changes is as harmful to read. */
function markAliases(registers: Relative[]): void {
  const bytesOf = ({ offset, size }: Relative) =>
    Array.from({ length: size }, (_, at) => offset + BigInt(at));
  const harmful = new Map(
    registers
      .filter(({ readEffect }) => readEffect)
      .flatMap((register) => bytesOf(register).map((byte) => [byte, register.name])),
  );
  for (const register of harmful.size ? registers : []) {
    const other = bytesOf(register)
      .map((byte) => harmful.get(byte))
      .find(Boolean);
    if (other)
      register.readEffect ??= `It shares its address with ${other}, which a read may change.`;
  }
}

function decode(bytes: Uint8Array): string {
  const [first, second] = bytes;
  if (first === 0xff || second === 0) return new TextDecoder('utf-16le').decode(bytes);
  if (first === 0xfe || first === 0) return new TextDecoder('utf-16be').decode(bytes);
  // Whatever they declare, vendors' files have Windows' µ and ° in their descriptions.
  return decodeMixed(Buffer.from(bytes)).text;
}

export function parseSvd(bytes: Uint8Array, path: string): Device {
  const [root] = childrenOf(parseXml(decode(bytes).trimStart(), path), 'device');
  const reader = root && new DeviceReader(root);
  const peripherals = reader?.peripherals() ?? [];
  if (!reader || peripherals.length === 0)
    throw new UserError(`${path} describes no peripherals. Choose the SVD file of your device.`);
  const { compare } = new Intl.Collator('en', { numeric: true });
  peripherals.sort((a, b) => compare(a.name, b.name));
  return {
    name: textOf(root, 'name') ?? 'Device',
    peripherals,
    interrupts: interruptsOf(root),
    warnings: [...reader.warnings],
  };
}

export function readSvd(path: string): Device {
  const source = FileSource.open(path);
  try {
    if (source.size <= MAX_FILE_MB << 20) return parseSvd(source.read(0, source.size), path);
    throw new UserError(`${path} is over ${MAX_FILE_MB} MB. Choose the SVD file of your device.`);
  } finally {
    source.close();
  }
}
