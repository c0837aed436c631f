import { countOf } from '../../app/wording';
import { Exception, hasBit } from '../../native/cortex-m/architecture';
import type { FirmwareFile } from '../../native/cortex-m/firmware-file';
import { SystemAddress, readProcessor } from '../../native/cortex-m/system-control';
import { vectorsIn } from '../../native/cortex-m/vector-table';
import { bytesOfInteger } from '../../native/dwarf/reader';
import type { GdbRemote } from '../gdb/remote';
import { Refusal, keepRefusal } from '../targets/probe/monitor';
import type { Dialect } from '../targets/probe/probe-server';
import { type RemoteTarget, writePacket } from './remote-target';

/** DEMCR's catches for every kind of fault. A processor ignores those that it lacks. */
const FAULT_CATCHES = 0xff0n;
/** By exception number, from HardFault to SecureFault, a bit of DEMCR that catches it. */
const CATCH_BITS: Record<number, number> = { 3: 10, 4: 4, 5: 8, 6: 7, 7: 11 };
/** The breakpoint unit of an M0, M3 or M4 reaches no further. */
const END_OF_CODE = 0x2000_0000n;

/**
 * Of the faults that this processor has, and that DEMCR does not catch. The table in force at
 * reset may be a bootloader's, so `tables` has those of the ELF files.
 */
async function uncaughtHandlers(target: RemoteTarget, tables: bigint[][]): Promise<bigint[]> {
  const [demcr] = await target.words(SystemAddress.demcr);
  const identity = await target.read(SystemAddress.cpuid, 12);
  const { isBaseline, isV8, vectorTable = 0n } = readProcessor({ read: () => identity });
  const last = isBaseline ? Exception.hardFault : Exception.secureFault - Number(!isV8);
  const uncaught = Object.entries(CATCH_BITS)
    .filter(([exception, bit]) => Number(exception) <= last && !hasBit(demcr, bit))
    .map(([exception]) => Number(exception));
  const vectors = uncaught.length > 0 ? await target.words(vectorTable, last + 1) : [];
  const handlers = [vectors, ...tables].flatMap((table) =>
    table.filter((vector, at) => uncaught.includes(at) && hasBit(vector, 0)),
  );
  return [...new Set(handlers)].map((vector) => vector - 1n);
}

/**
 * Turns vector catch on or off. Hidden breakpoints on the handlers stand in for what the server
 * does not catch: QEMU has no DEMCR, OpenOCD clears an ST-Link's at every resume, and it knows no
 * SecureFault. Returns what the user should know of that.
 */
export async function setFaultCatch(
  on: boolean,
  parts: { remote: GdbRemote; target: RemoteTarget; dialect: Dialect; firmware: FirmwareFile[] },
): Promise<string | undefined> {
  const { remote, target, dialect, firmware } = parts;
  const command = dialect.catchFaults?.(on);
  const answer = command && (await remote.monitor(command).catch(keepRefusal));
  if (!command) {
    const [demcr = 0n] = await target.words(SystemAddress.demcr);
    const wanted = on ? demcr | FAULT_CATCHES : demcr & ~FAULT_CATCHES;
    await target.ask(writePacket(SystemAddress.demcr, bytesOfInteger(wanted, 4, true)));
  }
  // A real processor has too few breakpoints for more than a second HardFault handler.
  const tableOf = (file: FirmwareFile) =>
    vectorsIn(file).slice(0, command ? Exception.hardFault + 1 : undefined);
  const handlers = on ? await uncaughtHandlers(target, firmware.map(tableOf)) : [];
  const isHardware = (address: bigint) => !!command && address < END_OF_CODE;
  await remote.setTraps(handlers.map((address) => ({ address, hardware: isHardware(address) })));
  if (!on || !(answer instanceof Refusal)) return undefined;
  if (handlers.length === 0) return `Halt on Faults may not work. ${answer.message}`;
  const taken = countOf(handlers.length, 'hardware breakpoint');
  return `The server has no vector catch for this probe, so Halt on Faults takes ${taken}. If you run out, turn it off or, for an ST-Link, use interface/stlink-dap.cfg.`;
}
