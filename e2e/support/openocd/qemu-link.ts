import { once } from 'node:events';
import { type Socket, connect } from 'node:net';

const hex = (number: number) => number.toString(16);

/** QEMU's gdb stub, which answers only while its machine is paused. */
export class QemuLink {
  isRunning = false;
  /** Called when the machine stops by itself. */
  onTrap = () => {};
  private received = '';
  private awaited?: (reply: string) => void;

  /** The machine pauses as it takes the connection. */
  static async connect(port: number): Promise<QemuLink> {
    const socket = connect({ host: '127.0.0.1', port, noDelay: true });
    await once(socket, 'connect');
    const link = new QemuLink(socket);
    // It serves single registers only to a client that has asked for their description.
    await link.ask('qXfer:features:read:target.xml:0,1');
    return link;
  }

  private constructor(private readonly socket: Socket) {
    socket.on('data', (data) => this.receive(data.toString('latin1')));
    socket.on('error', () => {}).on('close', () => process.exit());
  }

  ask(packet: string): Promise<string> {
    return new Promise((resolve) => {
      this.awaited = (reply) => {
        if (reply.startsWith('T') && packet !== 's') return;
        this.awaited = undefined;
        resolve(reply);
      };
      this.send(packet);
    });
  }

  run(): void {
    this.isRunning = true;
    this.send('c');
  }

  /** `onTrap` is called first if the machine reached a breakpoint meanwhile. */
  async pause(): Promise<void> {
    if (!this.isRunning) return;
    this.socket.write('\x03');
    await new Promise((resolve) => (this.awaited = resolve));
    this.awaited = undefined;
  }

  async read(address: number, length: number): Promise<Buffer | undefined> {
    const reply = await this.ask(`m${hex(address)},${hex(length)}`);
    return reply.startsWith('E') ? undefined : Buffer.from(reply, 'hex');
  }

  async write(address: number, bytes: Buffer): Promise<boolean> {
    const packet = `M${hex(address)},${hex(bytes.length)}:${bytes.toString('hex')}`;
    return (await this.ask(packet)) === 'OK';
  }

  /** Zeros for one that this processor lacks. */
  async register(number: number): Promise<Buffer> {
    const reply = await this.ask(`p${hex(number)}`);
    return reply.length < 8 ? Buffer.alloc(8) : Buffer.from(reply, 'hex');
  }

  async setRegister(number: number, bytes: Buffer): Promise<void> {
    await this.ask(`P${hex(number)}=${bytes.toString('hex')}`);
  }

  async setBreakpoint(address: number, isSet: boolean): Promise<void> {
    await this.ask(`${isSet ? 'Z' : 'z'}1,${hex(address)},2`);
  }

  /** QEMU needs no acknowledgements, and gets none. */
  private send(packet: string): void {
    const sum = Buffer.from(packet).reduce((total, byte) => total + byte, 0) & 0xff;
    this.socket.write(`$${packet}#${hex(sum).padStart(2, '0')}`);
  }

  private receive(text: string): void {
    this.received += text;
    for (let match; (match = /\$([^#]*)#../.exec(this.received));) {
      const [whole, reply = ''] = match;
      this.received = this.received.slice(match.index + whole.length);
      if (this.isRunning && reply.startsWith('T05')) this.onTrap();
      this.isRunning = false;
      this.awaited?.(reply);
    }
  }
}
