import { execFile, execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import type { ReportFrame } from '../../app/crash-report';
import { joinWords } from '../../app/shell-words';
import { inspectServer } from '../../main/cortex-m/inspect';
import { writePacket } from '../../main/cortex-m/remote-target';
import { SocketTransport } from '../../main/cortex-m/socket-transport';
import { ServerProcess, freePorts } from '../../main/targets/server-process';
import { Firmware } from '../../native/cortex-m/firmware';
import { readFirmwareFiles } from '../../native/cortex-m/firmware-file';
import { builtOnce, fixture, projectRoot, scratchFolder } from './compile';

const HARD_FLOAT = ['-mfloat-abi=hard'];
export const BOARDS = {
  m0: { machine: 'microbit', ram: 0x20000000, flags: ['-mcpu=cortex-m0'] },
  m3: { machine: 'mps2-an385', ram: 0x20000000, flags: ['-mcpu=cortex-m3'] },
  m4f: { machine: 'mps2-an386', ram: 0x20000000, flags: ['-mcpu=cortex-m4', ...HARD_FLOAT] },
  m33: { machine: 'mps2-an505', ram: 0x38000000, flags: ['-mcpu=cortex-m33', ...HARD_FLOAT] },
};
export type BoardName = keyof typeof BOARDS;

/** As the enums of faults.c have them. */
const FAULTS = [
  ...['bus', 'unaligned', 'divide', 'undefined', 'null-call', 'overflow', 'interrupt', 'padded'],
  ...['float', 'smash', 'early', 'none', 'secure-vector', 'secure-nested'],
] as const;
const HANDLERS = ['calls', 'loses-lr', 'assembly', 'sleeps', 'uses-floats'] as const;

export interface Choice {
  fault?: (typeof FAULTS)[number];
  handler?: (typeof HANDLERS)[number];
  /** Enables MemManage, BusFault and UsageFault, so that they do not become a HardFault. */
  ownHandlers?: boolean;
}

const wordOf = ({ fault = 'bus', handler = 'calls', ownHandlers = false }: Choice) =>
  FAULTS.indexOf(fault) | (HANDLERS.indexOf(handler) << 8) | (Number(ownHandlers) << 16);

const kernel = (name: string) => join(projectRoot, 'assets/demo/hardfault', name);
export const firmwareSource = (name: string) => fixture(`cortex-m/${name}`);

function link(output: string, board: BoardName, level: string, main: string): void {
  let inputs = [firmwareSource(main), kernel('kernel.c')];
  if (main.endsWith('.rs')) {
    const options = ['--target=thumbv7m-none-eabi', '--emit=obj', '-g', '-Cpanic=abort'];
    execFileSync(
      'rustc',
      [...options, `-Copt-level=${level[2]}`, inputs[0]!, '-o', `${output}.o`],
      {
        env: { ...process.env, RUSTC_BOOTSTRAP: '1' },
      },
    );
    const unused = ['SVC_Handler', 'PendSV_Handler', '__aeabi_unwind_cpp_pr0'];
    inputs = [`${output}.o`, ...unused.map((name) => `-Wl,--defsym=${name}=0`)];
  }
  if (main.endsWith('.cpp')) inputs.push('-fno-exceptions', '-fno-rtti');
  if (board === 'm33') {
    inputs.push('-Wl,--defsym=flash_origin=0x10000000,--defsym=ram_origin=0x38000000');
    inputs.push(firmwareSource('non-secure.c'));
  }
  const scripts = [
    kernel('link.ld'),
    ...(board === 'm33' ? [firmwareSource('non-secure.ld')] : []),
  ];
  const common = ['-g', '-w', level, '-nostdlib', '-ffreestanding', '-I', kernel('')];
  execFileSync(
    'arm-none-eabi-gcc',
    [...BOARDS[board].flags, ...common, ...inputs, kernel('startup.c')]
      .concat(scripts.flatMap((script) => ['-T', script]))
      .concat('-lgcc', '-o', output),
    { stdio: 'pipe' },
  );
}

/** Builds a fixture, once for each text. With no `Choice` made, faults.c ends in a bus fault. */
export function buildFirmware(board: BoardName = 'm3', level = '-O0', main = 'faults.c'): string {
  const hash = createHash('sha256').update(JSON.stringify([projectRoot, board, level, main]));
  for (const folder of [kernel(''), firmwareSource('')]) {
    for (const name of fs.readdirSync(folder).filter((each) => /\.(c|h|cpp|rs|ld)$/.test(each)))
      hash.update(fs.readFileSync(join(folder, name)));
  }
  const folder = join(projectRoot, 'node_modules/.cache/fixtures', hash.digest('hex').slice(0, 12));
  const output = join(folder, `${main.replace(/\..*/, '')}.elf`);
  return builtOnce(output, (path) => link(path, board, level, main));
}

type Ask = (packet: string) => Promise<string>;

/** A QEMU of the test's own, on a free loopback port. It takes one client at a time. */
export class Board {
  readonly firmware: Firmware;

  private constructor(
    readonly name: BoardName,
    readonly elf: string,
    readonly address: string,
    private readonly qemu: ServerProcess,
  ) {
    this.firmware = Firmware.of(readFirmwareFiles([elf]));
  }

  /** It starts halted at reset. */
  static async start(name: BoardName = 'm3', elf = buildFirmware(name)): Promise<Board> {
    const [port] = await freePorts(1);
    const command = ['qemu-system-arm', '-machine', BOARDS[name].machine, '-kernel', elf, '-S'];
    command.push('-display', 'none', '-monitor', 'none', '-serial', 'none', '-nic', 'none');
    command.push('-gdb', 'chardev:gdb', '-chardev');
    command.push(`socket,id=gdb,host=127.0.0.1,port=${port},server=on,wait=on,nodelay=on`);
    return new Promise((resolve, reject) => {
      const lines: string[] = [];
      const qemu: ServerProcess = new ServerProcess(command, (line) => {
        lines.push(line);
        if (line.includes('waiting for')) resolve(new Board(name, elf, `127.0.0.1:${port}`, qemu));
      });
      void qemu.exited.then((how) => reject(new Error(`QEMU ${how}: ${lines.join('\n')}`)));
    });
  }

  /** Starts firmware, and runs it into its handler's endless loop. */
  static async faulted(choice: Choice = {}, name: BoardName = 'm3'): Promise<Board> {
    const board = await Board.start(name);
    await board.runTo('halt', choice);
    return board;
  }

  addressOf(symbol: string): bigint {
    return this.firmware.program.addressOfSymbol(symbol) ?? 0n;
  }

  /** Talks to QEMU, and leaves it halted. */
  async talk<Result>(work: (ask: Ask, transport: SocketTransport) => Promise<Result>) {
    const transport = await SocketTransport.connect(this.address);
    const ask: Ask = async (packet) => (await transport.exchange([packet]))[0]!;
    return work(ask, transport).finally(() => transport.close());
  }

  /** Runs from reset to a function's first instruction or, with no choice, on from where it is. */
  runTo(symbol: string, choice?: Choice): Promise<void> {
    return this.talk(async (ask) => {
      if (choice) {
        await ask(`qRcmd,${Buffer.from('system_reset').toString('hex')}`);
        await ask(wordPacket(BigInt(BOARDS[this.name].ram), wordOf(choice)));
      }
      const breakpoint = `0,${this.addressOf(symbol).toString(16)},2`;
      for (const packet of [`Z${breakpoint}`, 'c', `z${breakpoint}`]) await ask(packet);
    });
  }

  async poke(address: bigint, word: number): Promise<void> {
    await this.talk((ask) => ask(wordPacket(address, word)));
  }

  /** Every register that QEMU reports, all the RAM, and the fault registers. */
  state(): Promise<string[]> {
    const { ram } = BOARDS[this.name];
    const blocks = Array.from({ length: 8 }, (_, i) => `m${(ram + i * 0x800).toString(16)},800`);
    const floats = Array.from({ length: 17 }, (_, i) => `p${(26 + i).toString(16)}`);
    const first = 'qXfer:features:read:target.xml:0,1';
    const packets = [first, 'g', ...floats, ...blocks, 'me000ed00,40', 'me000ef34,8'];
    return this.talk((_, transport) => transport.exchange(packets));
  }

  inspect(save?: string) {
    const firmware = readFirmwareFiles([this.elf]);
    return inspectServer(this.address, { firmware, save, foldFrom: 200 });
  }

  /** What gdb makes of the stack just before each fault. */
  async stacksBefore(choices: Choice[]): Promise<Partial<ReportFrame>[][]> {
    const symbols = ['about_to_fault', 'HardFault_Handler', 'raise_interrupt'];
    const env = {
      ...process.env,
      CHOICES: JSON.stringify(choices.map(wordOf)),
      CHOICE_ADDRESS: String(BOARDS[this.name].ram),
      ADDRESSES: symbols.map((symbol) => this.addressOf(symbol)).join(' '),
    };
    const commands = ['set remotetimeout 60', `target remote ${this.address}`];
    const args = ['-nx', '-batch', this.elf, ...commands.flatMap((command) => ['-ex', command])];
    args.push('-x', firmwareSource('before-fault.py'));
    const { stdout, stderr } = await promisify(execFile)('gdb-multiarch', args, { env });
    const result = /^RESULT (.*)/m.exec(stdout)?.[1];
    if (!result) throw new Error(stderr);
    return JSON.parse(result, (_, value: unknown) => value ?? undefined) as ReportFrame[][];
  }

  stop(): Promise<void> {
    return this.qemu.stop();
  }
}

const wordPacket = (address: bigint, word: number) =>
  writePacket(address, new Uint8Array(Uint32Array.of(word).buffer));

export type Trouble =
  'none' | 'no-probe' | 'unpowered' | 'unwired' | 'busy-port' | 'crash' | 'capitals' | 'no-status';

/** A JLinkGDBServerCLExe in a folder of its own, whose probe is wired to the board. */
export function jlinkStandIn(board: Board | undefined, trouble: Trouble = 'none'): string {
  const path = join(scratchFolder(), 'JLinkGDBServerCLExe');
  const port = board?.address.split(':')[1] ?? '0';
  const command = joinWords([process.execPath, firmwareSource('jlink-stand-in.js'), port, trouble]);
  fs.writeFileSync(path, `#!/bin/sh\necho $$ > "$0.pid"\nexec ${command} "$@"\n`, { mode: 0o755 });
  return path;
}

/** Of the stand-in that was last run. */
export const pidOf = (standIn: string) => Number(fs.readFileSync(`${standIn}.pid`, 'utf8'));
