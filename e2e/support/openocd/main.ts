// The probe's own process, so that a test which blocks does not stall it.
// Usage: node main.js QEMU_PORT halted|running. It prints its ports as JSON.
import { once } from 'node:events';
import { type AddressInfo, type Socket, createServer } from 'node:net';
import { Turns } from '../../../app/turns';
import { Core } from './core';
import { DebugBlock } from './debug-block';
import { DebugPort } from './debug-port';
import { JtagTap } from './jtag-tap';
import { MemAp } from './mem-ap';
import { QemuLink } from './qemu-link';
import { StLink } from './st-link';

const [qemuPort, initialState] = process.argv.slice(2);
const turns = new Turns();
const core = new Core(await QemuLink.connect(Number(qemuPort)), () => inTurn(() => {}));
const block = new DebugBlock(core, initialState === 'halted');
const tap = new JtagTap(new DebugPort(new MemAp(block)));
const stLink = new StLink(block);

/** Any work may pause QEMU, which then goes on unless the core is halted. */
function inTurn(work: () => unknown): void {
  void turns.take(async () => {
    await work();
    await core.proceed(block.triggers);
  });
}

async function listen(onClient: (socket: Socket) => void): Promise<number> {
  const server = createServer({ noDelay: true }, (socket) =>
    onClient(socket.on('error', () => {})),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return (server.address() as AddressInfo).port;
}

const serve = (adapter: JtagTap | StLink) => (socket: Socket) =>
  socket.on('data', (data) => inTurn(async () => socket.write(await adapter.receive(data))));
const state = () => ({ ...block.state, wires: stLink.wires });
export type State = ReturnType<typeof state>;

const ports = {
  jtag: await listen(serve(tap)),
  stLink: await listen(serve(stLink)),
  state: await listen((socket) => inTurn(() => socket.end(JSON.stringify(state())))),
};
export type Ports = typeof ports;

// The next client of QEMU must not find this one's breakpoints.
process.on('SIGTERM', () => inTurn(() => core.pause().then(() => process.exit())));
inTurn(() => console.log(JSON.stringify(ports)));
