import { z } from 'zod';
import type { DeviceOutline, PeripheralRegister } from '../model/peripherals';
import { PROBE_SERVERS } from '../model/probe';
import { type ProbeSetup, text } from '../model/target';
import { generation, index, none } from './fields';

const peripheral = z.object({ svd: text, peripheral: index });

/** What is done to a Cortex-M beyond running it, and its peripherals. */
export const firmwareRequests = {
  openFaultDemo: none,
  probeSetup: z.object({ program: text, server: z.enum(PROBE_SERVERS) }),
  resetTarget: z.object({ thenRun: z.boolean() }),
  flashTarget: none,
  catchFaults: z.boolean(),
  saveSnapshot: text.min(1),

  deviceOutline: text,
  peripheralRegisters: peripheral,
  /** Registers go by their places. One that a read changes is read only `onRequest`. */
  readPeripheral: peripheral.extend({
    generation,
    registers: z.array(index).max(1000),
    onRequest: z.boolean(),
  }),
};

export interface FirmwareReplies {
  /** What the program's workspace keeps. */
  probeSetup: ProbeSetup;
  deviceOutline: DeviceOutline;
  peripheralRegisters: PeripheralRegister[];
  /** In hex. Null where a register was not read, or refused. */
  readPeripheral: (string | null)[];
}
