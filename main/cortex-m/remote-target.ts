import { UserError } from '../../app/errors';
import { hexOfBytes } from '../../native/binary/hex';
import { readWords } from '../../native/binary/words';
import { bytesOfInteger, integerOfBytes } from '../../native/dwarf/reader';
import {
  CORE_REGISTERS,
  FLOAT_REGISTERS,
  SYSTEM_REGISTERS,
  cortexM,
} from '../../native/cortex-m/architecture';
import { type Server, ask } from '../targets/probe/monitor';
import { type RemoteRegister, UNDESCRIBED, readDescription } from './target-description';

export interface ServerTraits {
  registers: RemoteRegister[];
  /** The most bytes that one packet reads. */
  readSize: number;
}

const [SMALLEST_READ, LARGEST_READ] = [256, 8192];
/** gdb's old layout has eight FPA registers and their status between pc and xPSR. */
const FPA_SIZE = 8 * 12 + 4;

const bytesOf = (reply: string) =>
  /^([\da-f]{2})+$/i.test(reply) ? new Uint8Array(Buffer.from(reply, 'hex')) : undefined;

function valueOf(digits: string, size: number): bigint | undefined {
  const bytes = bytesOf(digits);
  return bytes?.length === size ? integerOfBytes(bytes, true) : undefined;
}

export const writePacket = (address: bigint, bytes: Uint8Array) =>
  `M${address.toString(16)},${bytes.length.toString(16)}:${hexOfBytes(bytes)}`;

export const packetSizeIn = (supported: string) =>
  parseInt(/PacketSize=([\da-f]+)/i.exec(supported)?.[1] ?? '0', 16);

export async function learnTraits(server: Server, packetSize: number): Promise<ServerTraits> {
  const { registers, isCortexM } = await readDescription((packet) => ask(server, packet));
  if (!isCortexM || !CORE_REGISTERS.every((name) => registers.some((each) => each.name === name))) {
    throw new UserError(
      'The target behind this server is not a Cortex-M. Check the address, or the device.',
    );
  }
  const fitting = 2 ** Math.floor(Math.log2(packetSize / 2 || 1));
  return { registers, readSize: Math.max(SMALLEST_READ, Math.min(fitting, LARGEST_READ)) };
}

/** Reads a halted Cortex-M's registers and memory from a gdb server. */
export class RemoteTarget {
  constructor(
    readonly server: Server,
    private readonly traits: ServerTraits,
  ) {}

  get offered(): string[] {
    const known = [...CORE_REGISTERS, ...FLOAT_REGISTERS, ...SYSTEM_REGISTERS];
    return known.filter((name) => this.holderOf(name));
  }

  ask(packet: string): Promise<string> {
    return ask(this.server, packet);
  }

  /** Reads the reply to `g`, which may leave any of them out. */
  decodeAll(reply: string): Map<string, bigint | undefined> {
    const values = new Map<string, bigint | undefined>();
    let at = 0;
    for (const register of this.traits.registers) {
      const hasFpa = this.traits.registers === UNDESCRIBED && reply.length === 2 * (68 + FPA_SIZE);
      if (hasFpa && register.name === 'xpsr') at += 2 * FPA_SIZE;
      const value = valueOf(reply.slice(at, (at += 2 * register.size)), register.size);
      if (value !== undefined) record(values, register, value);
    }
    return values;
  }

  async readOne(name: string): Promise<Map<string, bigint | undefined>> {
    const values = new Map<string, bigint | undefined>([[name, undefined]]);
    const register = this.holderOf(name);
    const reply = register && (await this.ask(`p${register.number.toString(16)}`));
    const value = reply ? valueOf(reply, reply.length / 2) : undefined;
    if (register && value !== undefined) record(values, register, value);
    return values;
  }

  setPacket(name: string, value: bigint): string {
    const { number, size } = this.holderOf(name)!;
    return `P${number.toString(16)}=${hexOfBytes(bytesOfInteger(value, size, true))}`;
  }

  /** The readable prefix of a range. */
  async read(address: bigint, length: number): Promise<Uint8Array> {
    const pieces: Uint8Array[] = [];
    let step = this.traits.readSize;
    for (let filled = 0; filled < length;) {
      const size = Math.min(step, length - filled);
      const start = address + BigInt(filled);
      const bytes = bytesOf(await this.ask(`m${start.toString(16)},${size.toString(16)}`));
      if (!bytes && size <= SMALLEST_READ) break;
      // Memory may end within the range.
      if (!bytes) step = SMALLEST_READ;
      else filled += Math.min(bytes.length, size);
      if (bytes) pieces.push(bytes.subarray(0, size));
    }
    return new Uint8Array(Buffer.concat(pieces));
  }

  /** As many of `count` words as are readable. */
  async words(address: bigint, count = 1): Promise<bigint[]> {
    const bytes = await this.read(address, 4 * count);
    return readWords({ read: () => bytes }, cortexM, address, count);
  }

  /** Servers have either the singles or the doubles that they make. */
  private holderOf(name: string): RemoteRegister | undefined {
    const single = /^s(\d+)$/.exec(name)?.[1];
    const names = single ? [name, `d${Number(single) >> 1}`] : [name];
    return this.traits.registers.find((register) => names.includes(register.name));
  }
}

function record(values: Map<string, bigint | undefined>, { name }: RemoteRegister, value: bigint) {
  const double = /^d(\d+)$/.exec(name)?.[1];
  if (!double) return void values.set(name, value);
  values.set(`s${2 * Number(double)}`, BigInt.asUintN(32, value));
  values.set(`s${2 * Number(double) + 1}`, value >> 32n);
}
