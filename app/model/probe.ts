export const PROBE_SERVERS = ['jlink', 'openocd', 'pyocd', 'qemu', 'running'] as const;
export type ProbeServerName = (typeof PROBE_SERVERS)[number];

export const PROBE_SERVER_TITLES: Record<ProbeServerName, string> = {
  jlink: 'J-Link',
  openocd: 'OpenOCD',
  pyocd: 'pyOCD',
  qemu: 'QEMU',
  running: 'Running server',
};

/** Present while the session's program is Cortex-M firmware, live or in a snapshot. */
export interface FirmwareState {
  /** Whether the processor halts as it enters a fault handler. */
  catchesFaults: boolean;
}
