import { type Socket, connect } from 'node:net';
import { UserError } from '../../app/errors';
import { Turns } from '../../app/turns';
import { checkServerAddress } from '../gdb/process-control';
import { Refusal, type Server, outputOf } from '../targets/probe/monitor';

const REPLY_DEADLINE_MS = 10_000;
const MAX_UNFRAMED = 1 << 20;
const MAX_RESENDS = 3;

const checksumOf = (body: string) =>
  (Buffer.from(body, 'latin1').reduce((sum, byte) => sum + byte, 0) & 0xff)
    .toString(16)
    .padStart(2, '0');

const framed = (body: string) => Buffer.from(`$${body}#${checksumOf(body)}`, 'latin1');

/** `x*n` stands for x, and n - 29 more of it. */
export function expandRuns(body: string): string {
  let text = '';
  for (let at = 0; at < body.length; at++) {
    const repeats = body[at] === '*' ? body.charCodeAt(++at) - 29 : undefined;
    text += repeats === undefined ? body[at] : text.slice(-1).repeat(Math.max(repeats || 0, 0));
  }
  return text;
}

const textOf = (digits: string) => Buffer.from(digits, 'hex').toString();
const isStopReply = (body: string) => /^[ST][\da-f]{2}/i.test(body);
const isOutput = (body: string) => /^O([\da-f]{2})+$/i.test(body);

/** gdb's remote protocol straight over TCP, for a command that runs without gdb. */
export class SocketTransport implements Server {
  /** Packets that were sent, each of which waits for a reply. */
  roundTrips = 0;
  /** The server said, unasked, that the target had stopped. So until then it was running. */
  sawStop = false;
  private received = '';
  private output = '';
  private failure?: Error;
  private readonly turns = new Turns();
  private pending?: { packet: string; resends: number; settle(reply: string | Error): void };

  static async connect(address: string): Promise<SocketTransport> {
    checkServerAddress(address);
    const [, host, port] = /^\[?(.*?)\]?:(\d+)$/.exec(address) ?? [];
    if (!port || address.startsWith('/'))
      throw new UserError(
        `"${address}" is not a TCP address. Write HOST:PORT, as in localhost:3333.`,
      );
    const socket = connect({ host: host || 'localhost', port: Number(port), noDelay: true });
    await new Promise((resolve, reject) => {
      socket.setTimeout(REPLY_DEADLINE_MS, () => socket.destroy(new Error('no answer')));
      socket.once('connect', resolve).once('error', ({ code, message }: NodeJS.ErrnoException) => {
        const cause = code === 'ECONNREFUSED' ? 'connection refused' : (code ?? message);
        reject(
          new UserError(
            `Could not connect to ${address} (${cause}). Check that the server is running and listens there.`,
          ),
        );
      });
    });
    return new SocketTransport(socket.setTimeout(0), address);
  }

  private constructor(
    private readonly socket: Socket,
    private readonly address: string,
  ) {
    socket.on('data', (data) => this.receive(data.toString('latin1')));
    socket.on('error', () => {});
    socket.on('close', () =>
      this.fail('closed the connection. Check its log, and that no other debugger is using it'),
    );
    socket.write('+');
  }

  exchange(packets: string[]): Promise<string[]> {
    return this.turns.take(async () => {
      const replies: string[] = [];
      for (const packet of packets) replies.push(await this.send(packet));
      return replies;
    });
  }

  monitor(command: string): Promise<string> {
    return this.turns.take(async () => {
      this.output = '';
      const reply = await this.send(`qRcmd,${Buffer.from(command).toString('hex')}`);
      if (/^(E[\da-f]{2})?$/i.test(reply)) throw new Refusal(command, this.output);
      return outputOf(command, this.output + textOf(reply));
    });
  }

  /** Waits for what is under way, since that may be putting the target back as it was. */
  async close(): Promise<void> {
    await this.turns.idle;
    if (this.socket.destroyed) return;
    await new Promise<void>((resolve) => this.socket.end(resolve));
    this.socket.destroy();
  }

  private send(packet: string): Promise<string> {
    return new Promise((resolve, reject) => {
      if (this.failure) throw this.failure;
      const deadline = setTimeout(
        () =>
          this.fail(
            'does not answer. Check that it is a gdb server that no other debugger is using',
          ),
        REPLY_DEADLINE_MS,
      );
      const settle = (reply: string | Error) => {
        clearTimeout(deadline);
        this.pending = undefined;
        if (typeof reply === 'string') resolve(reply);
        else reject(reply);
      };
      this.pending = { packet, resends: 0, settle };
      this.roundTrips++;
      this.socket.write(framed(packet));
    });
  }

  private receive(text: string): void {
    this.received += text;
    for (let match; (match = /^([^$]*)\$([^#]*)#([^]{2})/.exec(this.received));) {
      const [whole, , body = '', checksum = ''] = match;
      this.received = this.received.slice(whole.length);
      const isSound = checksum.toLowerCase() === checksumOf(body);
      this.socket.write(isSound ? '+' : '-');
      if (isSound) this.onPacket(expandRuns(body));
    }
    if (/^\+*-$/.test(this.received) && this.pending && this.pending.resends++ < MAX_RESENDS) {
      this.received = '';
      this.socket.write(framed(this.pending.packet));
    }
    if (this.received.length > MAX_UNFRAMED || /^[^+$-]{4}/.test(this.received))
      this.fail("does not speak gdb's protocol. Give the server's gdb port");
  }

  private onPacket(body: string): void {
    const wantsStop = /^[?sc]$/.test(this.pending?.packet ?? '');
    if (isStopReply(body) && !wantsStop) this.sawStop = true;
    else if (!isOutput(body)) this.pending?.settle(body);
    else this.output = (this.output + textOf(body.slice(1))).slice(-MAX_UNFRAMED);
  }

  private fail(what: string): void {
    this.failure ??= new UserError(`The server at ${this.address} ${what}.`);
    this.pending?.settle(this.failure);
    this.socket.destroy();
  }
}
