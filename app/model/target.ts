import { z } from 'zod';
import { PROBE_SERVERS } from './probe';

export const text = z
  .string()
  .max(1 << 17, 'This text is too long; the limit is 131,072 characters.')
  .refine((value) => !value.includes('\0'), 'Text cannot hold a NUL character; remove it.');

const gdbPath = text.optional();

/** A firmware's files, beside the ELF file that is its program. */
export const firmwareFilesSchema = z.object({
  /** The other ELF files on the target: a bootloader, or the other side of TrustZone. */
  otherPrograms: z.array(text).max(15, 'Firmware can have 16 ELF files at most.').optional(),
  /** What is flashed in place of the ELF files. A raw binary goes as `FILE@ADDRESS`. */
  flashFiles: z.array(text).max(64, 'At most 64 files can be flashed at once.').optional(),
});
export type FirmwareFiles = z.infer<typeof firmwareFilesSchema>;

/** What a project needs of one kind of server. */
export const serverSetupSchema = z.object({
  serverArguments: z.array(text).optional(),
  /** gdb commands. */
  afterConnect: z.array(text).optional(),
  afterReset: z.array(text).optional(),
  /** Of a J-Link on the network, or of a J-Link Remote Server. */
  ipAddress: text.optional(),
  jlinkScript: text.optional(),
});

/** The part of a probe target that the workspace keeps, and supplies where the target is silent. */
export const probeSetupSchema = firmwareFilesSchema.extend(serverSetupSchema.shape);
export type ProbeSetup = z.infer<typeof probeSetupSchema>;

/** What a session debugs. `gdb` names a gdb to use in place of the one that would be found. */
export const targetSchema = z.discriminatedUnion('kind', [
  z.object({
    kind: z.literal('launch'),
    program: text,
    args: z.array(text).optional(),
    gdb: gdbPath,
  }),
  z.object({
    kind: z.literal('attach'),
    pid: z.int().positive(),
    program: text.optional(),
    gdb: gdbPath,
  }),
  z.object({ kind: z.literal('wait'), name: text.min(1), gdb: gdbPath }),
  z.object({ kind: z.literal('remote'), address: text, program: text.optional(), gdb: gdbPath }),
  z.object({
    kind: z.literal('probe'),
    server: z.enum(PROBE_SERVERS),
    /** The firmware's ELF file. */
    program: text,
    /** A J-Link device, OpenOCD's scripts, a pyOCD target, a QEMU board, or a server's HOST:PORT. */
    device: text,
    /** By default `attach`, which neither resets nor flashes, and so preserves a fault. */
    mode: z.enum(['attach', 'flash']).optional(),
    /** After flashing, it waits at reset rather than runs. */
    staysHalted: z.boolean().optional(),
    interface: z.enum(['swd', 'jtag']).optional(),
    /** In kHz. */
    speed: z.int().positive().max(1_000_000).optional(),
    serial: text.optional(),
    /** Vector catch. It is on unless this is false. */
    catchFaults: z.boolean().optional(),
    /** The server's program, in place of the one that would be found. */
    executable: text.optional(),
    ...probeSetupSchema.shape,
    gdb: gdbPath,
  }),
  /** Once it is open, the session's target is the launch of its program. */
  z.object({ kind: z.literal('trace'), trace: text, program: text.optional(), gdb: gdbPath }),
  z.object({
    kind: z.literal('core'),
    core: text,
    program: text.optional(),
    sysroot: text.optional(),
    /** Libraries that the user located, by the path that the process knew each under. */
    moduleFiles: z.record(text, text).optional(),
    /** More libraries or debug files. Each serves the module with its build id or name. */
    extraFiles: z.array(text).optional(),
    gdb: gdbPath,
  }),
]);
export type Target = z.infer<typeof targetSchema>;
export type CoreTarget = Extract<Target, { kind: 'core' }>;

export type ProbeTarget = Extract<Target, { kind: 'probe' }>;

export type EngineChoice = 'gdb' | 'native';

export const savedLaunchSchema = z.object({
  args: z.array(text),
  /** Empty for the folder that Faultline was started in. */
  cwd: text,
  /** Added to the environment that Faultline was started in. */
  env: z.array(z.object({ name: text, value: text })),
  /** Empty to find one by the program's architecture. */
  gdb: text,
  stopAtMain: z.boolean(),
  followFork: z.enum(['parent', 'child', 'both']),
  schedulerLocking: z.enum(['off', 'step', 'on']),
  nonStop: z.boolean(),
  /** The SVD file that describes a microcontroller's peripherals. */
  svd: text.optional(),
});

/** What only gdb's console can set. It lasts until the program is closed, and is not saved. */
const consoleSettingsSchema = z.object({
  /** With redirections, wildcards or variables. It stands in for `args`. */
  shellArgs: text.optional(),
  removedEnv: z.array(text).optional(),
  wrapper: text.optional(),
});

export const launchSettingsSchema = savedLaunchSchema.extend(consoleSettingsSchema.shape);
export type LaunchSettings = z.infer<typeof launchSettingsSchema>;

export const DEFAULT_LAUNCH_SETTINGS: LaunchSettings = {
  args: [],
  cwd: '',
  env: [],
  gdb: '',
  stopAtMain: false,
  followFork: 'parent',
  schedulerLocking: 'off',
  nonStop: false,
};

export interface ProcessEntry {
  pid: number;
  name: string;
  commandLine: string;
  user: string;
  own: boolean;
}
