// The text that opens a trace file: what was to be collected, and how the recording went.
import { z } from 'zod';
import { UserError, attempt } from '../../app/errors';
import type { TraceStop } from '../../app/model/tracing';
import { EXIT_NOTE } from '../../app/trace-actions';
import type { FileSource } from '../binary/source';

export const TRACE_MAGIC = '\x7fTRACE0\n';
const LONGEST_DESCRIPTION = 16 << 20;

/** One place of a tracepoint. Inlining and templates give one tracepoint several. */
export interface TracedLocation {
  number: number;
  /** At run time. */
  address: bigint;
  enabled: boolean;
  fast: boolean;
  steps: number;
  passCount: number;
  hits: number;
  /** The location, the condition and the actions as the user wrote them. */
  at: string;
  condition: string;
  commands: string[];
}

export interface StateVariable {
  number: number;
  name: string;
  initial: bigint;
  builtin: boolean;
}

const address = z.string().regex(/^0x[\da-f]{1,16}$/);
const originSchema = z.object({
  program: z.string(),
  buildId: z.string().optional(),
  entry: address.optional(),
  libraries: z.array(z.object({ path: z.string(), buildId: z.string().optional(), text: address })),
});
/** What Faultline adds to the files that it saves, as comments in the target description. */
export type TraceOrigin = z.infer<typeof originSchema>;

export interface Description {
  /** In bytes, and so the offset of the first frame. */
  size: number;
  lines: string[];
  registerBlockSize: number;
  targetXml: string;
  /** The parts of each field of the status line. */
  status: Map<string, string[]>;
  locations: TracedLocation[];
  variables: StateVariable[];
}

const number = (hex = '') => parseInt(hex, 16) || 0;
const integer = (hex = '') => (/^[\da-f]{1,16}$/i.test(hex) ? BigInt(`0x${hex}`) : 0n);
const decoded = (hex = '') => Buffer.from(hex, 'hex').toString();

export const isTraceFile = (source: FileSource) =>
  Buffer.from(source.read(0, TRACE_MAGIC.length)).toString('latin1') === TRACE_MAGIC;

function readText(source: FileSource): string {
  const { path } = source;
  if (source.size === 0)
    throw new UserError(`${path} is empty. Check that it was written or copied in full.`);
  if (!isTraceFile(source))
    throw new UserError(`${path} is not a trace file. Choose one from Faultline or gdb's tsave.`);
  for (let length = 64 << 10; length <= LONGEST_DESCRIPTION; length *= 4) {
    const text = Buffer.from(source.read(0, length)).toString('latin1');
    const end = text.indexOf('\n\n');
    if (end >= 0) return text.slice(0, end);
  }
  throw new UserError(`${path} is cut short or damaged before its first frame. Get a fresh copy.`);
}

function readLocations(lines: string[]): TracedLocation[] {
  const locations = new Map<string, TracedLocation>();
  for (const line of lines) {
    const [id, at, ...fields] = line.slice(1).split(':');
    const key = `${number(id)} ${integer(at)}`;
    const location = locations.get(key);
    if (line.startsWith('T')) {
      locations.set(key, {
        number: number(id),
        address: integer(at),
        enabled: fields[0] === 'E',
        steps: number(fields[1]),
        passCount: number(fields[2]),
        fast: fields.slice(3).some((field) => field.startsWith('F')),
        hits: 0,
        at: '',
        condition: '',
        commands: [],
      });
    } else if (location && line.startsWith('V')) {
      location.hits = number(fields[0]);
    } else if (location && line.startsWith('Z')) {
      const source = decoded(fields[3]);
      if (fields[0] === 'at') location.at = source;
      if (fields[0] === 'cond') location.condition = source;
      if (fields[0] === 'cmd') location.commands.push(source);
    }
  }
  return [...locations.values()].sort((a, b) => a.number - b.number);
}

/** Throws a UserError for what is no trace file. */
export function readDescription(source: FileSource, targetXml = ''): Description {
  const text = readText(source);
  const lines = text.split('\n').slice(1);
  if (targetXml && !text.includes('\ntdesc '))
    lines.push(
      ...targetXml
        .trim()
        .split('\n')
        .map((line) => `tdesc ${line}`),
    );
  const after = (keyword: string) =>
    lines.flatMap((line) => (line.startsWith(`${keyword} `) ? line.slice(keyword.length + 1) : []));
  const fields = (after('status')[0] ?? '').split(';').map((field) => field.split(':'));
  return {
    size: text.length + 2,
    lines,
    registerBlockSize: Math.max(0, number(after('R')[0])),
    targetXml: after('tdesc').join('\n'),
    status: new Map(fields.map(([name = '', ...parts]) => [name, parts])),
    locations: readLocations(after('tp')),
    variables: after('tsv').map((line) => {
      const [id, initial, builtin, name] = line.split(':');
      return {
        number: number(id),
        name: decoded(name),
        initial: BigInt.asIntN(64, integer(initial)),
        builtin: number(builtin) !== 0,
      };
    }),
  };
}

export const statusNumber = ({ status }: Description, name: string) =>
  number(status.get(name)?.at(-1));
export const statusText = ({ status }: Description, name: string) => decoded(status.get(name)?.[0]);

export function stopOf(description: Description): TraceStop | undefined {
  const has = (name: string) => description.status.has(name);
  if (has('tfull')) return { reason: 'overflow' };
  if (has('tdisconnected')) return { reason: 'disconnection' };
  if (has('tpasscount'))
    return { reason: 'passcount', tracepoint: statusNumber(description, 'tpasscount') };
  if (has('tstop'))
    return { reason: statusText(description, 'tstop') === EXIT_NOTE ? 'exit' : 'request' };
  if (!has('terror')) return undefined;
  const tracepoint = statusNumber(description, 'terror');
  return { reason: 'error', tracepoint, message: statusText(description, 'terror') };
}

export function originOf({ targetXml }: Description): TraceOrigin | undefined {
  const parts = [...targetXml.matchAll(/^<!-- faultline ([\da-f]+) -->$/gm)].map(([, hex]) => hex);
  return attempt(() => originSchema.parse(JSON.parse(decoded(parts.join('')))));
}

/** gdb warns of a line that it does not know, and refuses one of over 1,000 characters. */
export function originLines(origin: TraceOrigin): string[] {
  const parts = Buffer.from(JSON.stringify(origin))
    .toString('hex')
    .match(/.{1,800}/g)!;
  return parts.map((part) => `tdesc <!-- faultline ${part} -->`);
}
