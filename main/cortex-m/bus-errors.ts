import { hexOfBytes } from '../../native/binary/hex';
import { isPlainMemory } from '../../native/cortex-m/architecture';
import { SystemAddress } from '../../native/cortex-m/system-control';
import { bytesOfInteger } from '../../native/dwarf/reader';
import { Refusal, type Server, ask, keepRefusal } from '../targets/probe/monitor';

// Unless it was started with gdb_report_data_abort, OpenOCD answers a read that failed with zeros.
// That cannot be changed once it runs, but its own command for reading does fail.

/** Just below the EXC_RETURN values, at which gdb reads anyway. */
const NOWHERE = 'mffffff80,4';

export const ZEROS_ADVICE =
  'This OpenOCD gives gdb zeros for memory that it cannot read, so the Memory panel and watches may show them. Start it with -c "gdb_report_data_abort enable".';

async function readByCommand(server: Server, address: bigint, length: number): Promise<string> {
  const size = [4, 2].find((each) => Number(address) % each === 0 && length % each === 0) ?? 1;
  const command = `read_memory 0x${address.toString(16)} ${8 * size} ${length / size}`;
  const output = await server.monitor(command).catch(keepRefusal);
  // Lines of OpenOCD's log may come before the values.
  const values = output instanceof Refusal ? undefined : /^(0x[\da-f]+ ?)+$/m.exec(output)?.[0];
  const toDigits = (value: string) => hexOfBytes(bytesOfInteger(BigInt(value), size, true));
  return values?.trim().split(' ').map(toDigits).join('') ?? 'E01';
}

/** Whether an OpenOCD needs `showingBusErrors`, and has the command that it takes. */
export async function hidesBusErrors(server: Server): Promise<boolean> {
  if ((await ask(server, NOWHERE)).startsWith('E')) return false;
  return !(await readByCommand(server, SystemAddress.cpuid, 4)).startsWith('E');
}

/** Makes a read fail where the bus did. A device is read only once, since a read may change it. */
export function showingBusErrors(server: Server): Server {
  return {
    monitor: (command) => server.monitor(command),
    async exchange(packets) {
      const [, start, length] = /^m([\da-f]+),([\da-f]+)$/.exec(packets.join()) ?? [];
      if (!start || !length) return server.exchange(packets);
      const address = BigInt(`0x${start}`);
      const reply = isPlainMemory(address) ? await ask(server, packets[0]!) : '';
      if (/[^0]/.test(reply)) return [reply];
      return [await readByCommand(server, address, parseInt(length, 16))];
    },
  };
}
