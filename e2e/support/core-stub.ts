import { type AddressInfo, type Socket, createServer } from 'node:net';
import { CoreDump } from '../../native/core/core-dump';
import { bytesOfInteger, integerOfBytes } from '../../native/dwarf/reader';
import type { MpxCore } from './mpx';

type Described = [name: string, bits: number, type?: string];

const each = (names: string, bits: number, type?: string) =>
  names.split(' ').map((name): Described => [name, bits, type]);

const MPX_TYPES = `
  <struct id="br128"><field name="lbound" type="uint64"/><field name="ubound_raw" type="uint64"/></struct>
  <union id="word"><field name="raw" type="uint64"/></union>`;

function featuresOf(is64: boolean): Record<string, Described[]> {
  const [bits, r] = is64 ? [64, 'r'] : [32, 'e'];
  const general = is64
    ? 'rax rbx rcx rdx rsi rdi rbp rsp r8 r9 r10 r11 r12 r13 r14 r15'
    : 'eax ecx edx ebx esp ebp esi edi';
  return {
    core: [
      ...each(general, bits),
      [`${r}ip`, bits, 'code_ptr'],
      ...each('eflags cs ss ds es fs gs', 32),
      ...each('st0 st1 st2 st3 st4 st5 st6 st7', 80, 'i387_ext'),
      ...each('fctrl fstat ftag fiseg fioff foseg fooff fop', 32),
    ],
    sse: [
      ...Array.from({ length: bits / 4 }, (_, i): Described => [`xmm${i}`, 128, 'uint128']),
      ['mxcsr', 32],
    ],
    mpx: [
      ...each('bnd0raw bnd1raw bnd2raw bnd3raw', 128, 'br128'),
      ...each('bndcfgu bndstatus', 64, 'word'),
    ],
  };
}

/**
 * A gdb server for the state in an x86 core, which it lets gdb change. It runs no code: a function
 * that is resumed returns at once, and what it saw of the bound registers is noted.
 */
export class CoreStub {
  readonly registers = new Map<string, bigint>();
  readonly boundsAtCalls: bigint[][] = [];
  /** The straight runs of code that it claims to have traced, oldest first. */
  branches: [begin: bigint, end: bigint][] = [];
  /** Makes it claim that it can run backwards, as rr does, in place of tracing branches. */
  replays = false;
  private tracing = false;
  private readonly core: CoreDump;
  private readonly written = new Map<bigint, number>();
  private readonly breakpoints = new Set<bigint>();
  private readonly features: Record<string, Described[]>;
  private readonly sockets = new Set<Socket>();
  private readonly server = createServer((socket) => this.serve(socket));

  constructor({ core, program }: MpxCore) {
    this.core = CoreDump.open(core, { program });
    this.features = featuresOf(this.wordSize === 8);
    for (const { name, value } of this.core.registers(0, 0))
      this.registers.set(name, BigInt(value ?? 0));
  }

  async listen(): Promise<string> {
    await new Promise<void>((resolve) => this.server.listen(0, '127.0.0.1', resolve));
    return `127.0.0.1:${(this.server.address() as AddressInfo).port}`;
  }

  close(): void {
    for (const socket of this.sockets) socket.destroy();
    this.server.close();
    this.core.close();
  }

  symbol(name: string): bigint {
    return this.core.program.addressOfSymbol(name)!;
  }

  read(address: bigint, length: number): Uint8Array {
    const bytes: number[] = [];
    for (let at = address; bytes.length < length; at++) {
      const byte = this.written.get(at) ?? this.core.memory.read(at, 1)[0];
      if (byte === undefined) break;
      bytes.push(byte);
    }
    return Uint8Array.from(bytes);
  }

  private get wordSize(): number {
    return this.core.architecture.addressSize;
  }

  private serve(socket: Socket): void {
    let pending = '';
    this.sockets.add(socket.setNoDelay().on('error', () => {}));
    socket.on('data', (data) => {
      pending += data.toString('latin1');
      for (let packet; (packet = /\$([^#]*)#../.exec(pending));) {
        pending = pending.slice(packet.index + packet[0].length);
        const reply = this.answer(packet[1]!);
        const sum = Buffer.from(reply).reduce((total, byte) => total + byte, 0) & 0xff;
        socket.write(`+$${reply}#${sum.toString(16).padStart(2, '0')}`);
      }
    });
  }

  private answer(packet: string): string {
    const all = Object.values(this.features).flat();
    const [first = '', second = '', third = ''] = packet.slice(1).split(/[,:=]/);
    const hex = (bytes: Uint8Array) => Buffer.from(bytes).toString('hex');
    const whole = (text: string) => (/:0,\w+$/.test(packet) ? `l${text}` : 'l');

    if (packet.startsWith('qSupported')) {
      const btrace = 'Qbtrace:bts+;Qbtrace:off+;qXfer:btrace:read+;qXfer:btrace-conf:read+';
      const past = this.replays ? 'ReverseStep+;ReverseContinue+' : btrace;
      return `PacketSize=8000;qXfer:features:read+;swbreak+;${past}`;
    }
    if (packet.startsWith('qXfer:features')) return whole(this.description());
    if (packet.startsWith('qXfer:btrace-conf'))
      return whole(`<btrace-conf version="1.0">${this.tracing ? '<bts/>' : ''}</btrace-conf>`);
    if (/^qXfer:btrace:read:delta/.test(packet)) return 'E01';
    if (packet.startsWith('qXfer:btrace')) return whole(this.branchTrace());
    if (packet.startsWith('Qbtrace:')) this.tracing = packet.endsWith('bts');
    if (/^(Qbtrace:|[HDT])/.test(packet)) return 'OK';
    if (packet === 'bc' || packet === 'bs') return 'T05replaylog:begin;thread:1;';
    switch (packet[0]) {
      case '?':
        return 'T05thread:1;';
      case 'g':
        return all
          .map(([name, bits]) =>
            hex(bytesOfInteger(this.registers.get(name) ?? 0n, bits / 8, true)),
          )
          .join('');
      case 'P':
        this.registers.set(
          all[parseInt(first, 16)]![0],
          integerOfBytes(Buffer.from(second, 'hex'), true),
        );
        return 'OK';
      case 'm':
        return hex(this.read(BigInt(`0x${first}`), parseInt(second, 16))) || 'E14';
      case 'M':
        Buffer.from(third, 'hex').forEach((byte, at) =>
          this.written.set(BigInt(`0x${first}`) + BigInt(at), byte),
        );
        return 'OK';
      case 'Z':
      case 'z':
        this.breakpoints[packet[0] === 'Z' ? 'add' : 'delete'](BigInt(`0x${second}`));
        return 'OK';
      case 'c':
      case 's':
        return this.resume();
      default:
        return '';
    }
  }

  private resume(): string {
    const { registers, wordSize } = this;
    const [pc, sp, result] = ['ip', 'sp', 'ax'].map((name) => (wordSize === 8 ? 'r' : 'e') + name);
    if (!this.breakpoints.has(registers.get(pc!)!)) {
      const top = registers.get(sp!)!;
      this.boundsAtCalls.push([0, 1, 2, 3].map((i) => registers.get(`bnd${i}raw`)!));
      registers.set(pc!, integerOfBytes(this.read(top, wordSize), true));
      registers.set(sp!, top + BigInt(wordSize)).set(result!, 42n);
    }
    return `T05${this.breakpoints.has(registers.get(pc!)!) ? 'swbreak:;' : ''}thread:1;`;
  }

  private description(): string {
    const features = Object.entries(this.features).map(([feature, registers]) => {
      const tags = registers.map(
        ([name, bits, type = `int${bits}`]) =>
          `<reg name="${name}" bitsize="${bits}" type="${type}"/>`,
      );
      return `<feature name="org.gnu.gdb.i386.${feature}">${feature === 'mpx' ? MPX_TYPES : ''}${tags.join('')}</feature>`;
    });
    const architecture = this.wordSize === 8 ? 'i386:x86-64' : 'i386';
    return `<target><architecture>${architecture}</architecture><osabi>none</osabi>${features.join('')}</target>`;
  }

  private branchTrace(): string {
    const blocks = this.branches.map(([begin, end]) => `<block begin="${begin}" end="${end}"/>`);
    return `<btrace version="1.0">${blocks.reverse().join('')}</btrace>`;
  }
}
