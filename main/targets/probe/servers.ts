import type { ProbeServerName } from '../../../app/model/probe';
import { jlink } from './jlink';
import { openocd } from './openocd';
import type { Dialect, ProbeServer } from './probe-server';
import { pyocd } from './pyocd';
import { qemu } from './qemu';

export const SERVERS: Record<ProbeServerName, ProbeServer> = {
  jlink,
  openocd,
  pyocd,
  qemu,
  running: { resetAndHalt: 'reset halt' },
};

/** Tells whose server it is that the user started, as far as that matters. */
export async function recogniseServer(ask: (packet: string) => Promise<string>): Promise<Dialect> {
  if ((await ask('qqemu.sstepbits')).startsWith('ENABLE')) return qemu;
  return /^m0*dead$/i.test(await ask('qfThreadInfo')) ? jlink : SERVERS.running;
}
