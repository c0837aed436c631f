// The Common Trace Format, with the events that gdb's `target ctf` looks for. gdb can write it
// only from a live server, and takes several round trips for each block of each frame.
import { bytesOfInteger } from '../dwarf/reader';
import { statusNumber } from './description';
import { ABSENT } from './raw-frame';
import type { Trace } from './trace';

const MAGIC = 0xc1fc1fc1;
const CHUNK_SIZE = 1 << 20;
const STOP_REASONS = [
  'tunknown',
  'tnotrun',
  'tstop',
  'tfull',
  'tdisconnected',
  'tpasscount',
  'terror',
];
/** gdb's own numbers for the two kinds of tracepoint. */
const TRACEPOINT_TYPES = { normal: 27, fast: 28 };

const fields = (type: string, names: string) =>
  names
    .split(' ')
    .map((name) => `${type} ${name};`)
    .join(' ');

/** In the order of their ids. */
const eventsOf = (registerBlockSize: number) => ({
  register: `ascii contents[${registerBlockSize}];`,
  tsv: 'uint64_t val; uint32_t num;',
  memory: 'uint64_t address; uint16_t length; uint8_t contents[length];',
  frame: '',
  status: fields(
    'int32_t',
    'stop_reason stopping_tracepoint traceframe_count traceframes_created buffer_free buffer_size disconnected_tracing circular_buffer',
  ),
  tsv_def: 'int64_t initial_value; int32_t number; int32_t builtin; chars name;',
  tp_def: [
    fields('uint64_t', 'addr traceframe_usage'),
    fields('int32_t', 'number enabled step pass hit_count type'),
    'chars cond; uint32_t action_num; chars actions[action_num];',
    'uint32_t step_action_num; chars step_actions[step_action_num];',
    'chars at_string; chars cond_string; uint32_t cmd_num; chars cmd_strings[cmd_num];',
  ].join(' '),
});
const EVENT_NAMES = Object.keys(eventsOf(0));

export function ctfMetadata({ description, raw }: Trace): string {
  const integer = (name: string, bits: number, more = '') =>
    `typealias integer { size = ${bits}; align = ${bits}; signed = ${name.startsWith('int')}; ${more}} := ${name};`;
  return [
    '/* CTF 1.8 */',
    integer('ascii', 8, 'encoding = ascii; '),
    ...[8, 16, 32, 64].map((bits) => integer(`uint${bits}_t`, bits)),
    ...[32, 64].map((bits) => integer(`int${bits}_t`, bits)),
    'typealias string { encoding = ascii; } := chars;',
    `trace { major = 1; minor = 8; byte_order = ${raw.littleEndian ? 'le' : 'be'}; packet.header := struct { uint32_t magic; }; };`,
    'stream { packet.context := struct { uint32_t content_size; uint32_t packet_size; uint16_t tpnum; }; event.header := struct { uint32_t id; }; };',
    ...Object.entries(eventsOf(description.registerBlockSize)).map(
      ([name, body], id) =>
        `event { name = "${name}"; id = ${id}; fields := struct { ${body} }; };`,
    ),
    '',
  ].join('\n');
}

/** One frame's events. Each integer is aligned to its size. */
class Packet {
  private readonly parts: Uint8Array[] = [];
  private length = 0;

  constructor(
    tracepoint: number,
    private readonly littleEndian: boolean,
  ) {
    this.integers(4, MAGIC, 0, 0).integers(2, tracepoint).event('frame');
  }

  event(name: keyof ReturnType<typeof eventsOf>): this {
    return this.integers(4, EVENT_NAMES.indexOf(name));
  }

  integers(size: number, ...values: (number | bigint | boolean)[]): this {
    this.bytes(new Uint8Array(-this.length & (size - 1)));
    for (const value of values) this.bytes(bytesOfInteger(BigInt(value), size, this.littleEndian));
    return this;
  }

  texts(...texts: string[]): this {
    return this.bytes(Buffer.from(texts.map((text) => `${text.replaceAll('\0', '')}\0`).join('')));
  }

  bytes(bytes: Uint8Array): this {
    this.parts.push(bytes);
    this.length += bytes.length;
    return this;
  }

  finish(): Buffer {
    const packet = Buffer.concat(this.parts, this.length + 4);
    const view = new DataView(packet.buffer, packet.byteOffset);
    view.setUint32(4, 8 * this.length, this.littleEndian);
    view.setUint32(8, 8 * packet.length, this.littleEndian);
    return packet;
  }
}

function definitions({ description, raw, count }: Trace): Buffer {
  const packet = new Packet(0, raw.littleEndian);
  const reason = STOP_REASONS.findIndex((name) => description.status.has(name));
  const [culprit, ...figures] = [
    STOP_REASONS[reason] ?? '',
    'tcreated',
    'tfree',
    'tsize',
    'disconn',
    'circular',
  ].map((name) => statusNumber(description, name));
  packet.event('status').integers(4, Math.max(0, reason), culprit!, count, ...figures);
  for (const { initial, number, builtin, name } of description.variables)
    packet.event('tsv_def').integers(8, initial).integers(4, number, builtin).texts(name);
  // gdb numbers them from the last.
  for (const { address, number, enabled, steps, passCount, hits, fast, ...source } of [
    ...description.locations,
  ].reverse()) {
    packet.event('tp_def').integers(8, address, 0);
    packet.integers(
      4,
      number,
      enabled,
      steps,
      passCount,
      hits,
      TRACEPOINT_TYPES[fast ? 'fast' : 'normal'],
    );
    // The compiled condition and actions are left out, as gdb makes them again from the source.
    packet.texts('').integers(4, 0, 0).texts(source.at, source.condition);
    packet.integers(4, source.commands.length).texts(...source.commands);
  }
  return packet.finish();
}

export function* ctfStream(trace: Trace): Generator<Uint8Array> {
  const { raw } = trace;
  let packets = [definitions(trace)];
  for (let frame = 0, size = 0; frame < trace.count; frame++) {
    const packet = new Packet(trace.visit(frame).tracepoint, raw.littleEndian);
    if (raw.registersAt !== ABSENT) packet.event('register').bytes(raw.registerBlock());
    for (const { address, bytes } of raw.memoryBlocks())
      packet.event('memory').integers(8, address).integers(2, bytes.length).bytes(bytes);
    for (const { number, value } of raw.variableBlocks())
      packet.event('tsv').integers(8, value).integers(4, number);
    packets.push(packet.finish());
    size += packets.at(-1)!.length;
    if (size < CHUNK_SIZE) continue;
    yield Buffer.concat(packets);
    [packets, size] = [[], 0];
  }
  yield Buffer.concat(packets);
}
