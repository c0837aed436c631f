import { z } from 'zod';
import type { WriteOutcome } from '../model/peripheral-read-back';
import type { DeviceOutline, PeripheralRegister } from '../model/peripherals';
import { PROBE_SERVERS } from '../model/probe';
import { type ProbeSetup, text } from '../model/target';
import { generation, index, none } from './fields';

const peripheral = z.object({ svd: text, version: text.optional(), peripheral: index });

/** What is done to a Cortex-M beyond running it, and its peripherals. */
export const firmwareRequests = {
  openFaultDemo: none,
  probeSetup: z.object({ program: text, server: z.enum(PROBE_SERVERS) }),
  resetTarget: z.object({ thenRun: z.boolean() }),
  flashTarget: none,
  catchFaults: z.boolean(),
  saveSnapshot: text.min(1),

  /** Which of these are SVD files. */
  svdFilesAmong: z.array(text).max(1000),
  deviceOutline: text,
  peripheralRegisters: peripheral,
  /** Registers go by their places. One that a read changes is read only `onRequest`. */
  readPeripheral: peripheral.extend({
    generation,
    registers: z.array(index).max(1000),
    onRequest: z.boolean(),
  }),
  /** With no field, all of the register. `seen` is what the user last read from it. */
  writePeripheral: peripheral.extend({
    register: index,
    field: index.optional(),
    value: text,
    seen: z.object({ generation, value: z.string().regex(/^0x[\da-f]{1,16}$/) }).optional(),
  }),
};

export interface FirmwareReplies {
  /** What the program's workspace keeps. */
  probeSetup: ProbeSetup;
  svdFilesAmong: string[];
  writePeripheral: WriteOutcome;
  deviceOutline: DeviceOutline;
  peripheralRegisters: PeripheralRegister[];
  /** In hex. Null where a register was not read, or refused. */
  readPeripheral: (string | null)[];
}
