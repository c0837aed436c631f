import type { ProbeServerName } from '../../../app/model/probe';
import { jlink } from './jlink';
import { Refusal, type Server, ask, keepRefusal } from './monitor';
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
export async function recogniseServer(server: Server): Promise<Dialect> {
  if ((await ask(server, 'qqemu.sstepbits')).startsWith('ENABLE')) return qemu;
  if (/^m0*dead$/i.test(await ask(server, 'qfThreadInfo'))) return jlink;
  const answer = await server.monitor('version').catch(keepRefusal);
  const output = answer instanceof Refusal ? answer.output : answer;
  if (output.includes('Open On-Chip Debugger')) return openocd;
  return output.startsWith('Error: unrecognized command') ? pyocd : SERVERS.running;
}
