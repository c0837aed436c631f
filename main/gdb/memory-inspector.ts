import type { FrameRef } from '../../app/model/execution';
import type {
  DataFormat,
  Measurement,
  MemoryInspector,
  MemoryRegion,
} from '../../app/model/machine';
import { askHarmlessly } from './memory';
import { parseMappings, parseMemoryAttributes, parseSections } from './memory-map';
import { GdbError, type MiConnection } from './mi/connection';
import { cli } from './mi/quoting';
import type { GdbStack } from './stack';
import { measureBitField } from './values/bit-field';

/** Tried in order on what `ptype` prints, with the members left out. C's names, then Rust's. */
const KINDS: [Measurement['kind'] | 'char', RegExp][] = [
  ['pointer', /\(\*[ a-z]*\)|\*[ a-z&]*$|^\*(mut|const) /],
  ['array', /\[\d*\]$|^\[.*; \d+\]$|vector_size/],
  ['signed', /^(const |volatile )*enum /],
  ['other', /\{\}|[cC]omplex|\)$/],
  ['float', /\b(float|double|_Float\d+|__bf16|f32|f64)\b|_ieee_/],
  ['unsigned', /\b(unsigned|bool|_Bool|char\d+_t|u\d+|usize)\b/],
  ['signed', /\b(signed|int|long|short|wchar_t|__int128|i\d+|isize)\b/],
  ['char', /\bchar\b/],
];

export class GdbInspector implements MemoryInspector {
  constructor(
    private readonly gdb: MiConnection,
    private readonly stack: GdbStack,
  ) {}

  async format(): Promise<DataFormat> {
    return {
      addressSize: Number(await this.show('output/d sizeof (void *)', ['language c'])) || 8,
      littleEndian: !(await this.show('show endian')).includes('big endian'),
      isX86: (await this.show('show architecture')).includes('i386'),
    };
  }

  async regions(): Promise<MemoryRegion[]> {
    const mapped = parseMappings(await this.show('info proc mappings'));
    const declared = parseMemoryAttributes(await this.show('info mem'));
    const sections = mapped.length ? [] : parseSections(await this.show('maint info sections'));
    return [...declared, ...mapped, ...sections].sort((a, b) =>
      Number(BigInt(a.start) - BigInt(b.start)),
    );
  }

  async measure(frame: FrameRef, expression: string): Promise<Measurement> {
    const ask = (line: string) => askHarmlessly(this.stack, frame, line);
    const typeBy = async (command: string) =>
      (await ask(`${command} (${expression})`)).replace(/^type = (\/\*.*\*\/\s*)?/, '').trim();

    const type = await typeBy('whatis');
    const bare = (await typeBy('ptype')).replace(/\{.*\}/s, '{}');
    let kind = KINDS.find(([, pattern]) => pattern.test(bare))?.[0] ?? 'other';
    if (kind === 'char') {
      const isSigned = (await this.show('output/d (int) (char) -1', ['language c'])) === '-1';
      kind = isSigned ? 'signed' : 'unsigned';
    }
    const size = Number(await ask(`output/d sizeof (${expression})`));
    const address = await ask(`output/x &(${expression})`).catch((error: unknown) => {
      if (error instanceof GdbError && !error.message.startsWith('Cannot access')) return '';
      throw error;
    });
    // gdb gives `pointer + 1` the address of `pointer`.
    const isSum =
      address &&
      kind === 'pointer' &&
      (await ask(`output/d *&(${expression}) == (${expression})`)) === '0';
    return {
      type,
      kind,
      size,
      address: isSum ? undefined : /0x[\da-f]{1,16}\b/.exec(address)?.[0],
      ...((kind === 'signed' || kind === 'unsigned') &&
        (await measureBitField(this.stack, frame, expression))),
    };
  }

  async bytesOf(frame: FrameRef, expression: string): Promise<Uint8Array> {
    const { size } = await this.measure(frame, expression);
    const settings = ['language c', 'print repeats unlimited', `print elements ${size}`];
    const line = `output/x (unsigned char [${size}]) (${expression})`;
    const output = await askHarmlessly(this.stack, frame, line, settings);
    const bytes = Uint8Array.from(output.match(/0x[\da-f]+/g) ?? [], Number);
    if (bytes.length < size) throw new GdbError(`${expression} is not available here.`);
    return bytes;
  }

  private async show(line: string, settings?: string[]): Promise<string> {
    return (await this.gdb.attempt(cli(line, settings)))?.output ?? '';
  }
}
