import { type AddressInfo, createServer } from 'node:net';
import type { TargetLink } from '../../main/cortex-m/link';
import { hexOfBytes } from '../../native/binary/hex';
import { CORE_REGISTERS } from '../../native/cortex-m/architecture';
import { bytesOfInteger } from '../../native/dwarf/reader';

export interface Dump {
  has(address: number): boolean;
  /** It answers a read with as much as it has, where others refuse the whole. */
  givesPrefix?: boolean;
  /** Those that follow the core registers. */
  registers?: string[];
  /** Registers that it has other values for, in hex. */
  values?: Record<string, string>;
}

function describe(names: string[]): string {
  const registers = names.map(
    (name) => `<reg name="${name}" bitsize="32"${name === 'xpsr' ? ' regnum="25"' : ''}/>`,
  );
  return `<target><feature name="org.gnu.gdb.arm.m-profile">${registers.join('')}</feature></target>`;
}

/** Serves part of a saved target, as the servers of recorded dumps do: `g` and `m`, and no more. */
export async function serveDump(saved: TargetLink, dump: Dump) {
  const names = [...CORE_REGISTERS, ...(dump.registers ?? [])];
  const values = new Map(await saved.registers('pc'));
  for (const [name, value] of Object.entries(dump.values ?? {})) values.set(name, BigInt(value));
  const answer = async (packet: string) => {
    if (packet.startsWith('qSupported')) return 'qXfer:features:read+;PacketSize=4000';
    if (packet.startsWith('qXfer:features:read:target.xml:0,')) return `l${describe(names)}`;
    if (packet === '?') return 'S0b';
    if (packet === 'g')
      return names.map((name) => hexOfBytes(bytesOfInteger(values.get(name)!, 4, true))).join('');
    if (!packet.startsWith('m')) return '';
    const [address = 0, length = 0] = packet
      .slice(1)
      .split(',')
      .map((each) => parseInt(each, 16));
    let size = 0;
    while (size < length && dump.has(address + size)) size++;
    const bytes = await saved.read(BigInt(address), size);
    return bytes.length === length || (dump.givesPrefix && bytes.length)
      ? hexOfBytes(bytes)
      : 'E03';
  };
  const server = createServer({ noDelay: true }, (socket) => {
    let pending = '';
    socket.on('error', () => {});
    socket.on('data', (data) => {
      const [whole, packet] = /^[^$]*\$([^#]*)#../.exec((pending += data.toString('latin1'))) ?? [];
      if (packet === undefined) return;
      pending = pending.slice(whole!.length);
      void answer(packet).then((reply) => {
        const sum = Buffer.from(reply).reduce((total, byte) => total + byte, 0);
        socket.write(`+$${reply}#${hexOfBytes(Uint8Array.of(sum))}`);
      });
    });
  });
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  const { port } = server.address() as AddressInfo;
  return { address: `127.0.0.1:${port}`, close: () => void server.close() };
}
