import { type ChildProcess, spawn } from 'node:child_process';
import { type AddressInfo, createServer } from 'node:net';
import { constants } from 'node:os';
import { createInterface } from 'node:readline';
import { stripVTControlCharacters } from 'node:util';
import { messageOf } from '../../app/errors';

/**
 * Runs its arguments, and ends them when its input ends. That is a pipe from Faultline, so it
 * ends however Faultline does.
 */
const LEASH = `exec 3<&0
"$@" </dev/null 3<&- &
server=$!
{ read -r _ <&3; kill $server; command -p sleep 2; kill -KILL $server; } >/dev/null 2>&1 &
wait $server 2>/dev/null
status=$?
kill $! 2>/dev/null
exit $status`;

/** Distinct loopback ports that nothing listens on just now. */
export async function freePorts(count: number): Promise<number[]> {
  const servers = Array.from({ length: count }, () => createServer());
  const ports = await Promise.all(
    servers.map(
      (server) =>
        new Promise<number>((resolve, reject) => {
          server.on('error', reject);
          server.listen(0, '127.0.0.1', () => resolve((server.address() as AddressInfo).port));
        }),
    ),
  );
  await Promise.all(servers.map((server) => new Promise((resolve) => server.close(resolve))));
  return ports;
}

function describeExit(status: number): string {
  const signal = Object.entries(constants.signals).find(([, number]) => number === status - 128);
  return signal ? `was ended by ${signal[0]}` : `exited with status ${status}`;
}

/** A server that does not outlive Faultline, even if Faultline is killed. */
export class ServerProcess {
  /** Settles after the last line of its output, with words such as "exited with status 1". */
  readonly exited: Promise<string>;
  private readonly child: ChildProcess;

  /** `onOutput` sees the latest output as it comes, for a prompt that ends no line. */
  constructor(
    command: string[],
    onLine: (line: string) => void,
    onOutput?: (latest: string) => unknown,
  ) {
    // In a group of its own, Ctrl+C at Faultline's terminal cannot cut the leash.
    const child = spawn('/bin/sh', ['-c', LEASH, 'faultline', ...command], { detached: true });
    this.child = child;
    child.stdin.on('error', () => {});
    for (const input of [child.stdout, child.stderr]) {
      let tail = '';
      createInterface({ input }).on('line', (line) => onLine(stripVTControlCharacters(line)));
      input.on('data', (data) => onOutput?.((tail = tail.slice(-200) + String(data))));
    }
    this.exited = new Promise((resolve) => {
      child.on('error', (error) => resolve(`failed: ${messageOf(error)}`));
      child.on('close', (status) => resolve(describeExit(status ?? 1)));
    });
  }

  /** One that ignores SIGTERM is killed two seconds later. */
  async stop(): Promise<void> {
    this.child.stdin?.end();
    await this.exited;
  }
}
