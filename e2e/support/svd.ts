import { parseSvd } from '../../native/cortex-m/svd/device';

// SVD files, written in few words.

export const tags = (children: Record<string, string | number>) =>
  Object.entries(children)
    .map(([tag, text]) => `<${tag}>${text}</${tag}>`)
    .join('');
export const element =
  (tag: string) =>
  (children: Record<string, string | number>, from?: string, inner = '') =>
    `<${tag}${from ? ` derivedFrom="${from}"` : ''}>${tags(children)}${inner}</${tag}>`;
export const [peripheral, cluster, register, field, value] = [
  'peripheral',
  'cluster',
  'register',
  'field',
  'enumeratedValue',
].map(element) as [Make, Make, Make, Make, Make];
type Make = ReturnType<typeof element>;

export const device = (...peripherals: string[]) =>
  `<?xml version="1.0"?><device>${tags({ name: 'X', size: 32, peripherals: peripherals.join('') })}</device>`;
export const parse = (text: string) => parseSvd(Buffer.from(text), 'x.svd');
export const timer = (...registers: string[]) =>
  peripheral({ name: 'T', baseAddress: '0x40000000', registers: registers.join('') });
export const registersOf = (...registers: string[]) =>
  parse(device(timer(...registers))).peripherals[0]!.registers;

/** A field at `[high:low]` or at one bit, with any other children. */
export const bits = (name: string, at: string | number, rest = {}, inner = '') =>
  field(
    { name, bitRange: `[${typeof at === 'number' ? `${at}:${at}` : at}]`, ...rest },
    undefined,
    inner,
  );

export const enumeration = (values: Record<string, string | number>, usage?: string) =>
  element('enumeratedValues')(
    usage ? { usage } : {},
    undefined,
    Object.entries(values)
      .map(([name, number]) => value({ name, value: number }))
      .join(''),
  );
