import type { ValueReader } from '../../app/engine';
import { UserError } from '../../app/errors';
import type { ArrayNumbers, DataFormat, Measurement } from '../../app/model/machine';
import type { Variable } from '../../app/model/variables';
import type { ArraySubject } from '../../app/requests/machine';
import { decodeFloat, floatFormatOf } from '../../native/dwarf/float-formats';
import { integerOfBytes } from '../../native/dwarf/reader';
import { type MemoryAccess, type Task, inStrides, numberOf, readChunks } from './access';

const MOST_ELEMENTS = 1_000_000;
const MOST_BYTES = 64 << 20;
/** A list's elements are asked for as values, which is far slower than reading memory. */
const MOST_CHILDREN = 10_000;
const PAGE = 1000;

type Decode = (view: DataView, at: number) => number;

/** The bytes that hold a number, which for a bit field hold its neighbours too. */
function bytesOf({ address, size, bitField }: Measurement) {
  if (!bitField) return { start: address === undefined ? undefined : BigInt(address), size };
  const start = BigInt(bitField.address) + BigInt(bitField.offset >> 3);
  return { start, size: Math.ceil(((bitField.offset % 8) + bitField.size) / 8) };
}

function decoderOf(number: Measurement, format: DataFormat): Decode | undefined {
  const { kind, type, bitField } = number;
  const { size } = bytesOf(number);
  const little = format.littleEndian;
  const bits = (view: DataView, at: number) =>
    integerOfBytes(new Uint8Array(view.buffer, at, size), little);
  if (bitField) {
    const first = bitField.offset % 8;
    const shift = BigInt(little ? first : 8 * size - first - bitField.size);
    const cut = kind === 'signed' ? 'asIntN' : 'asUintN';
    return (view, at) => Number(BigInt[cut](bitField.size, bits(view, at) >> shift));
  }
  const common: Record<string, Decode> = {
    signed1: (view, at) => view.getInt8(at),
    unsigned1: (view, at) => view.getUint8(at),
    signed2: (view, at) => view.getInt16(at, little),
    unsigned2: (view, at) => view.getUint16(at, little),
    signed4: (view, at) => view.getInt32(at, little),
    unsigned4: (view, at) => view.getUint32(at, little),
    signed8: (view, at) => Number(view.getBigInt64(at, little)),
    unsigned8: (view, at) => Number(view.getBigUint64(at, little)),
    float4: (view, at) => view.getFloat32(at, little),
    float8: (view, at) => view.getFloat64(at, little),
  };
  if (common[kind + size]) return common[kind + size];
  if (kind === 'unsigned') return (view, at) => Number(bits(view, at));
  if (kind === 'signed') return (view, at) => Number(BigInt.asIntN(size * 8, bits(view, at)));
  const float = kind === 'float' ? floatFormatOf(size, type, format.isX86) : undefined;
  return float && ((view, at) => decodeFloat(bits(view, at), float));
}

async function lengthOf(access: MemoryAccess, { length }: ArraySubject) {
  if (!length.trim()) return undefined;
  const { kind, size } = await access.inspector.measure(access.frame, length);
  const bits = await numberOf(access, length);
  const count = kind === 'signed' ? BigInt.asIntN(size * 8, bits) : bits;
  if ((kind === 'signed' || kind === 'unsigned') && count >= 0n) return Number(count);
  throw new UserError(
    `${length} is not a count of elements. Give an integer that is not negative.`,
  );
}

function numberInText(text: string): number {
  const word = { true: '1', false: '0' }[text] ?? text.replace(/ '.*'$/, '');
  return word ? Number(word) : NaN;
}

/** How many elements a container has, if they lie in a row as an array's do. */
async function rowLengthOf({ inspector, frame }: MemoryAccess, container: Variable) {
  const count = container.length ?? Number(/^size=(\d+)/.exec(container.value)?.[1] ?? 0);
  if (count === 0) return undefined;
  const measure = (index: number) =>
    inspector.measure(frame, `(${container.name})[${index}]`).catch(() => undefined);
  const [first, last] = [await measure(0), await measure(count - 1)];
  const distance = first?.address && last?.address && BigInt(last.address) - BigInt(first.address);
  return first && distance === BigInt((count - 1) * first.size) ? count : undefined;
}

async function fromChildren(
  values: ValueReader,
  container: Variable,
  length = Infinity,
): Promise<ArrayNumbers> {
  const wanted = Math.min(length, MOST_CHILDREN);
  const numbers: number[] = [];
  let [more, type] = [container.expandable, ''];
  while (more && numbers.length < wanted) {
    const count = Math.min(PAGE, wanted - numbers.length);
    const page = await values.children(container.ref, numbers.length, count);
    const [first] = page.variables;
    if (!first || !/^\[-?\d+\]$/.test(first.name)) break;
    numbers.push(...page.variables.map(({ value }) => numberInText(value)));
    [more, type] = [page.more, first.type];
  }
  const isEmpty = length === 0 || /^size=0\b/.test(container.value);
  if (!isEmpty && numbers.every(Number.isNaN)) {
    throw new UserError(
      `${container.name} does not hold numbers in a row. Give an array, a container, or a pointer and a length.`,
    );
  }
  const isWhole = !more || numbers.length === length || isEmpty;
  const total = isWhole ? numbers.length : container.length;
  return { values: Float64Array.from(numbers), total, type };
}

/** The elements of an array, of a pointer with a length, or of a container. */
export async function readArray(
  access: MemoryAccess,
  values: ValueReader,
  subject: ArraySubject,
  task: Task,
): Promise<ArrayNumbers> {
  const { inspector, frame } = access;
  const { expression } = subject;
  const whole = await inspector.measure(frame, expression);
  let length = await lengthOf(access, subject);
  const member = subject.member.trim().replace(/^\.?(?=\w)/, '.');
  if (whole.kind !== 'array' && whole.kind !== 'pointer') {
    const container = await values.evaluate(frame, expression, false);
    const count = await rowLengthOf(access, container);
    if (count === undefined && member)
      throw new UserError('A member needs elements that lie in a row, as in an array or a vector.');
    if (count === undefined) return fromChildren(values, container, length);
    length = Math.min(length ?? count, count);
  }
  if (length === undefined && (whole.kind === 'pointer' || whole.size === 0))
    throw new UserError(`${expression} does not say how many elements it has. Give a length.`);

  let path = `(${expression})[0]`;
  let element = await inspector.measure(frame, path);
  const span = length === undefined ? whole.size : length * element.size;
  // An array of arrays is laid out in one row, unless the member picks a column.
  while (element.kind === 'array' && !member.startsWith('['))
    element = await inspector.measure(frame, (path += '[0]'));
  const number = member ? await inspector.measure(frame, path + member) : element;
  const decode = decoderOf(number, await inspector.format());
  if (!decode)
    throw new UserError(`Each element is a ${number.type}. Name a member that is a number.`);
  const { start, size: width } = bytesOf(number);
  const offset = start !== undefined && element.address ? start - BigInt(element.address) : -1n;
  if (start === undefined || offset < 0n || offset >= element.size)
    throw new UserError(`${expression}[0]${member} does not lie in the array's memory.`);

  const stride = element.size;
  const total = Math.floor(span / stride);
  const count = Math.min(total, MOST_ELEMENTS, Math.ceil(MOST_BYTES / stride));
  const size = count && (count - 1) * stride + width;
  const [bytes, isRead] = [new Uint8Array(size), new Uint8Array(size)];
  for (const piece of inStrides([{ start, end: start + BigInt(size) }], task)) {
    for (const chunk of await readChunks(access, ...piece)) {
      const at = Number(chunk.address - start);
      bytes.set(chunk.bytes, at);
      isRead.fill(1, at, at + chunk.bytes.length);
    }
  }
  const view = new DataView(bytes.buffer);
  const numbers = new Float64Array(count).map((_, index) => {
    const at = index * stride;
    return isRead[at] && isRead[at + width - 1] ? decode(view, at) : NaN;
  });
  return { values: numbers, total, type: number.type };
}
