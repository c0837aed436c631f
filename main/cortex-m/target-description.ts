import { XMLParser } from 'fast-xml-parser';
import { CORE_REGISTERS } from '../../native/cortex-m/architecture';

export interface RemoteRegister {
  /** In lower case: OpenOCD has `xPSR`, and others have every name in capitals. */
  name: string;
  number: number;
  size: number;
}

type Ask = (packet: string) => Promise<string>;
type XmlNode = Record<string, XmlNode[] | undefined> & {
  ':@'?: Record<string, string | undefined>;
};

const PIECE_SIZE = 0x7fd;
const MAX_FILE_SIZE = 1 << 20;
const MAX_FILES = 32;
const ALIASES: Record<string, string> = { r13: 'sp', r14: 'lr', r15: 'pc', cpsr: 'xpsr' };

/** What gdb assumes of a server that describes nothing: the FPA's registers come before xPSR. */
export const UNDESCRIBED: RemoteRegister[] = [
  ...CORE_REGISTERS.slice(0, 16).map((name, number) => ({ name, number, size: 4 })),
  { name: 'xpsr', number: 25, size: 4 },
];

async function readFile(ask: Ask, name: string): Promise<string | undefined> {
  let text = '';
  while (text.length < MAX_FILE_SIZE && /^[\w.-]+$/.test(name)) {
    const range = `${text.length.toString(16)},${PIECE_SIZE.toString(16)}`;
    const reply = await ask(`qXfer:features:read:${name}:${range}`);
    if (!/^(l|m[^])/.test(reply)) break;
    text += reply
      .slice(1)
      .replace(/\}([^])/g, (_, escaped: string) =>
        String.fromCharCode(escaped.charCodeAt(0) ^ 0x20),
      );
    if (reply.startsWith('l')) return text;
  }
  return undefined;
}

function* elementsOf(nodes: XmlNode[]): Generator<[string, NonNullable<XmlNode[':@']>]> {
  for (const node of nodes) {
    const [tag = ''] = Object.keys(node);
    yield [tag, node[':@'] ?? {}];
    if (Array.isArray(node[tag])) yield* elementsOf(node[tag]);
  }
}

function parse(text: string): XmlNode[] {
  const options = { preserveOrder: true, ignoreAttributes: false, attributeNamePrefix: '' };
  try {
    return new XMLParser({ ...options, processEntities: false }).parse(text) as XmlNode[];
  } catch {
    return [];
  }
}

/** The server's registers by number, and whether it says that they are those of an M-profile core. */
export async function readDescription(ask: Ask) {
  const registers: RemoteRegister[] = [];
  const features: string[] = [];
  let files = 0;
  const include = async (file: string): Promise<void> => {
    const text = files++ < MAX_FILES ? await readFile(ask, file) : undefined;
    for (const [tag, { name = '', href, regnum, bitsize }] of elementsOf(parse(text ?? ''))) {
      if (tag.endsWith('include') && href) await include(href);
      if (tag === 'feature') features.push(name);
      if (tag !== 'reg') continue;
      const number = Number(regnum ?? (registers.at(-1)?.number ?? -1) + 1);
      const lower = name.toLowerCase();
      registers.push({
        name: ALIASES[lower] ?? lower,
        number,
        size: Math.ceil(Number(bitsize) / 8),
      });
    }
  };
  await include('target.xml');
  if (registers.length === 0) return { registers: UNDESCRIBED, isCortexM: true };
  registers.sort((a, b) => a.number - b.number);
  return { registers, isCortexM: features.includes('org.gnu.gdb.arm.m-profile') };
}
