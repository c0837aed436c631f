import { execFile } from 'node:child_process';
import { type AddressInfo, connect, createServer } from 'node:net';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from '@playwright/test';
import type { FaultReport } from '../../app/fault-report';
import { GdbRemote } from '../../main/gdb/remote';
import { projectRoot } from '../support/compile';
import { BOARDS, Board, type BoardName } from '../support/firmware';
import { openSession } from '../support/session';

const MOST_ROUND_TRIPS = 100;

/** Counts, on the wire, the packets that a client sends to the board while it works. */
async function countPackets(board: Board, work: (address: string) => Promise<unknown>) {
  let packets = 0;
  const relay = createServer({ noDelay: true }, (client) => {
    const server = connect({
      port: Number(board.address.split(':')[1]),
      host: '127.0.0.1',
      noDelay: true,
    });
    client.on(
      'data',
      (data) => (packets += data.filter((byte) => byte === '#'.charCodeAt(0)).length),
    );
    for (const socket of [client, server]) socket.on('error', () => {});
    client.pipe(server).pipe(client);
  });
  await new Promise<void>((resolve) => relay.listen(0, '127.0.0.1', resolve));
  await work(`127.0.0.1:${(relay.address() as AddressInfo).port}`);
  await new Promise((resolve) => relay.close(resolve));
  return packets;
}

const run = promisify(execFile);

/** Those that the native engine has sent through gdb. */
let sessionPackets = 0;
// eslint-disable-next-line @typescript-eslint/unbound-method -- it is given its object below.
const { exchange } = GdbRemote.prototype;
GdbRemote.prototype.exchange = function (packets, at) {
  sessionPackets += packets.length;
  return exchange.call(this, packets, at);
};

test('round trips for a fault report with 10 tasks', async () => {
  const rows = [];
  for (const name of Object.keys(BOARDS) as BoardName[]) {
    const board = await Board.faulted({}, name);
    let report = 0;
    const command = await countPackets(board, async (address) => {
      const args = ['fault', '--elf', board.elf, '--server', address, '--json'];
      const { stdout } = await run(process.execPath, [
        join(projectRoot, 'dist/faultline.cjs'),
        ...args,
      ]);
      expect((JSON.parse(stdout) as FaultReport).tasks).toHaveLength(10);
    });
    const gdb = await countPackets(board, (address) => {
      const commands = [`target remote ${address}`, 'backtrace', 'disconnect'];
      return run('gdb-multiarch', [
        '-nx',
        '-batch',
        board.elf,
        ...commands.flatMap((line) => ['-ex', line]),
      ]);
    });
    sessionPackets = 0;
    const session = await countPackets(board, async (address) => {
      const { session, until } = await openSession({ kind: 'remote', address, program: board.elf });
      expect((await until(({ phase }) => phase === 'stopped')).faultReport?.tasks).toHaveLength(10);
      expect((report = sessionPackets)).toBeLessThanOrEqual(MOST_ROUND_TRIPS);
      await session.close();
    });
    await board.stop();
    rows.push({
      board: name,
      'faultline fault': command,
      'session: the report': report,
      'session: that, and gdb joining and leaving': session,
      'gdb: one backtrace, no tasks': gdb,
      'fault / gdb': (command / gdb).toFixed(2),
    });
    expect(command).toBeLessThanOrEqual(MOST_ROUND_TRIPS);
  }
  console.table(rows);
});
