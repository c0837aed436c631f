import { decodeMixed } from '../../../native/binary/mixed-text';

export type MiValue = string | MiTuple | MiValue[];

/** A key that gdb repeats holds the list of its values. */
export interface MiTuple {
  [key: string]: MiValue | undefined;
}

export type MiRecord =
  | { type: 'result' | 'exec' | 'notify' | 'status'; token?: number; name: string; data: MiTuple }
  | { type: 'console' | 'target' | 'log'; text: string }
  /** Not MI at all: a Python script or a shell command wrote to gdb's terminal. */
  | { type: 'stray'; text: string };

const KINDS = { '^': 'result', '*': 'exec', '=': 'notify', '+': 'status' } as const;
const STREAMS = { '~': 'console', '@': 'target', '&': 'log' } as const;
const ESCAPES: Record<string, string> = {
  ...{ n: '\n', t: '\t', r: '\r', e: '\x1b' },
  ...{ a: '\x07', b: '\b', f: '\f', v: '\v' },
};
const MAX_DEPTH = 100;

const decoded = (bytes: string) =>
  /[\x80-\xff]/.test(bytes) ? decodeMixed(Buffer.from(bytes, 'latin1')).text : bytes;

/** Undoes C escapes in text that holds one byte a character, and only then decodes it. */
export function unescapeBytes(escaped: string): string {
  const bytes = escaped.replace(/\\([0-7]{1,3}|[^])/g, (_, code: string) =>
    /[0-7]/.test(code) ? String.fromCharCode(parseInt(code, 8) & 0xff) : (ESCAPES[code] ?? code),
  );
  return decoded(bytes);
}

class LineReader {
  constructor(
    private readonly line: string,
    private at: number,
  ) {}

  string(): string {
    const { line } = this;
    if (line[this.at] !== '"') throw new SyntaxError('expected a string');
    const start = ++this.at;
    let plain = true;
    for (let code; (code = line.charCodeAt(this.at)) !== 0x22; this.at += code === 0x5c ? 2 : 1) {
      if (Number.isNaN(code)) throw new SyntaxError('unclosed string');
      if (code === 0x5c || code > 0x7f) plain = false;
    }
    const content = line.slice(start, this.at++);
    return plain ? content : unescapeBytes(content);
  }

  /** Reads up to `closer`, which is undefined for the end of the line. */
  entries(closer: string | undefined, depth: number): [string, MiValue][] {
    if (depth > MAX_DEPTH) throw new SyntaxError('nested too deeply');
    const entries: [string, MiValue][] = [];
    while (this.line[this.at] !== closer) {
      if (this.line[this.at] === ',') this.at++;
      entries.push([this.key(), this.value(depth)]);
    }
    this.at++;
    return entries;
  }

  private key(): string {
    const first = this.line[this.at];
    if (first === '"' || first === '{' || first === '[') return '';
    const equals = this.line.indexOf('=', this.at);
    if (equals < 0) throw new SyntaxError('expected a key');
    const key = this.line.slice(this.at, equals);
    this.at = equals + 1;
    return key;
  }

  private value(depth: number): MiValue {
    const opener = this.line[this.at];
    if (opener !== '{' && opener !== '[') return this.string();
    this.at++;
    const entries = this.entries(opener === '{' ? '}' : ']', depth + 1);
    // Even mi3 writes a keyless tuple, script={"a","b"}, which is a list.
    const isList = opener === '[' || entries[0]?.[0] === '';
    return isList ? entries.map(([, value]) => value) : toTuple(entries);
  }
}

function toTuple(entries: [string, MiValue][]): MiTuple {
  const tuple = Object.create(null) as MiTuple;
  let repeats: Map<string, MiValue[]> | undefined;
  for (const [key, value] of entries) {
    const earlier = tuple[key];
    if (earlier === undefined) {
      tuple[key] = value;
      continue;
    }
    const values = (repeats ??= new Map<string, MiValue[]>()).get(key) ?? [earlier];
    values.push(value);
    repeats.set(key, values);
    tuple[key] = values;
  }
  return tuple;
}

function parseLine(line: string): MiRecord {
  try {
    const stream = STREAMS[line[0] as keyof typeof STREAMS];
    if (stream) return { type: stream, text: new LineReader(line, 1).string() };
    const head = /^(\d*)([\^*=+])([a-z][\w-]*)(?=,|$)/.exec(line);
    if (head) {
      return {
        type: KINDS[head[2] as keyof typeof KINDS],
        token: head[1] ? Number(head[1]) : undefined,
        name: head[3]!,
        data: toTuple(new LineReader(line, head[0].length).entries(undefined, 0)),
      };
    }
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
  }
  return { type: 'stray', text: decoded(line) };
}

/** Turns gdb's output, cut anywhere, into records. */
export class MiParser {
  private unfinished = '';

  push(chunk: Buffer): MiRecord[] {
    const lines = chunk.toString('latin1').split('\n');
    lines[0] = this.unfinished + lines[0];
    this.unfinished = lines.pop()!;
    return lines
      .map((line) => (line.endsWith('\r') ? line.slice(0, -1) : line))
      .filter((line) => line !== '' && !line.startsWith('(gdb)'))
      .map(parseLine);
  }
}
