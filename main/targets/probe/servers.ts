import type { ProbeServerName } from '../../../app/model/probe';
import type { ProbeTarget } from '../../../app/model/target';
import { splitWords } from '../../../app/shell-words';

export interface ServerRequest extends Omit<ProbeTarget, 'kind' | 'program'> {
  /** Asks the server not to halt the processor by itself, so that its state can be seen first. */
  keepRunning?: boolean;
}

/** How to start one kind of server. */
export interface Launcher {
  /** The best name first. */
  executables: string[];
  /** Where else than on the PATH it is installed. A last `*` stands for a version. */
  folders: string[];
  install: string;
  /** What `device` must be, and what to say if it is not. */
  device: [RegExp, string];
  /** The first port is gdb's. */
  portCount: number;
  arguments(request: ServerRequest, ports: number[]): string[];
  ready: RegExp;
  /** How long after it says so that it is really ready. */
  settleMs?: number;
  /** The first whose pattern is in the log explains a failure to start. */
  failures: [RegExp, (request: ServerRequest) => string][];
}

/** A server's `monitor` commands, and its habits. */
export interface Dialect {
  resetAndHalt: string;
  onConnect?: string;
  /** For a server that would overwrite DEMCR with its own idea of it. */
  catchFaults?: (on: boolean) => string;
  /** For a server that cannot detach. */
  resume?: string;
  /** Keeps it from resuming the processor as it exits. */
  stayHalted?: string;
}

export interface ProbeServer extends Dialect {
  launcher?: Launcher;
  /** Its memory is empty until the firmware is loaded. */
  isEmulator?: boolean;
}

const PLAIN_NAME = /^\w[\w .+()/-]*$/;

const busyPort = () =>
  'Another program took a port that the server needs. Try again, and it will get others.';
const unpowered = () =>
  "The probe sees no voltage from the target. Power the board, and check the probe's VTref and ground wires.";
const noProbe =
  (name: string) =>
  ({ serial }: ServerRequest) =>
    serial
      ? `No ${name} with the serial number ${serial} was found. Check the number and the USB cable.`
      : `No ${name} was found. Check its USB cable, and that no other program is using it.`;
const noAnswer = ({ interface: wires = 'swd' }: ServerRequest) =>
  `The target does not answer the probe. Check its power and its ${wires.toUpperCase()} wiring, or try a lower speed.`;

const when = (value: unknown, ...words: string[]) => (value ? words : []);

const jlink: ProbeServer = {
  resetAndHalt: 'reset',
  onConnect: 'halt',
  resume: 'go',
  stayHalted: 'exec SetRestartOnClose=0',
  launcher: {
    executables: ['JLinkGDBServerCLExe', 'JLinkGDBServer'],
    folders: ['/opt/SEGGER/JLink*', '/Applications/SEGGER/JLink*'],
    install: "Install SEGGER's J-Link software",
    device: [PLAIN_NAME, 'Name the device as J-Link does, such as STM32F407VG.'],
    portCount: 4,
    arguments: (request, [gdb, swo, telnet, rtt]) => [
      ...['-device', request.device, '-if', request.interface ?? 'swd'],
      ...['-speed', String(request.speed ?? 4000)],
      ...when(request.serial, '-select', `usb=${request.serial}`),
      ...['-port', `${gdb}`, '-swoport', `${swo}`, '-telnetport', `${telnet}`],
      ...['-rtttelnetport', `${rtt}`, '-localhostonly', '1', '-nogui', '-noreset', '-noir'],
      request.keepRunning ? '-nohalt' : '-halt',
    ],
    // "Listening on TCP/IP port" comes before it has reached the target.
    ready: /Waiting for GDB connection/,
    settleMs: 500,
    failures: [
      [/Failed to open listener port/, busyPort],
      [/Connecting to J-Link failed|Could not connect to J-Link/, noProbe('J-Link')],
      [
        /Failed to get index for device name/,
        ({ device }) =>
          `J-Link knows no device named ${device}. Use a name from SEGGER's list, such as STM32F407VG.`,
      ],
      [/Target voltage too low|Target voltage: 0\.\d+ ?V/, unpowered],
      [/Could not connect to target/, noAnswer],
    ],
  },
};

const openocd: ProbeServer = {
  resetAndHalt: 'reset halt',
  catchFaults: (on) =>
    `cortex_m vector_catch ${on ? 'hard_err int_err bus_err state_err chk_err nocp_err mm_err' : 'none'}`,
  launcher: {
    executables: ['openocd'],
    folders: [],
    install: 'Install OpenOCD 0.12 or later',
    device: [
      /^[^{}]*\w[^{}]*$/,
      "Name OpenOCD's scripts, such as interface/stlink.cfg target/stm32f4x.cfg.",
    ],
    portCount: 1,
    arguments(request, [gdb]) {
      const [adapter = '', ...others] = splitWords(request.device);
      return [
        ...['-c', `bindto 127.0.0.1; gdb_port ${gdb}; tcl_port disabled; telnet_port disabled`],
        ...['-f', adapter],
        ...when(request.serial, '-c', `adapter serial ${request.serial}`),
        // A board's script has chosen already, and ST-Link has names of its own for both.
        ...['-c', `catch {transport select ${request.interface ?? 'swd'}}`],
        ...others.flatMap((script) => ['-f', script]),
        ...when(request.speed, '-c', `adapter speed ${request.speed}`),
      ];
    },
    ready: /Listening on port \d+ for gdb connections/,
    failures: [
      [/couldn't bind/, busyPort],
      [
        /Can't find \S+/,
        ({ device }) =>
          `OpenOCD lacks one of the scripts ${device}. Give each as a full path, or as it is in OpenOCD's scripts folder.`,
      ],
      [/open failed|No J-Link device found|unable to (find a matching|open)/, noProbe('probe')],
      [/target voltage may be too low/i, unpowered],
      [/init mode failed|Error connecting DP|scan chain interrogation failed/, noAnswer],
    ],
  },
};

const pyocd: ProbeServer = {
  resetAndHalt: 'reset halt',
  catchFaults: (on) => `set vector-catch ${on ? 'hbmiscp' : 'none'}`,
  launcher: {
    executables: ['pyocd'],
    folders: [],
    install: 'Install pyOCD (pipx install pyocd)',
    device: [PLAIN_NAME, 'Name the target as pyocd list --targets does, such as stm32f407vg.'],
    portCount: 2,
    arguments: (request, [gdb, telnet]) => [
      ...['gdbserver', '--no-wait', '--persist', '--core', '0', '--target', request.device],
      ...['--port', `${gdb}`, '--telnet-port', `${telnet}`, '--vector-catch', 'none'],
      ...['-O', `dap_protocol=${request.interface ?? 'swd'}`, '-O', 'serve_local_only=true'],
      // Its own threads would hide the processor's registers behind a task's.
      ...['-O', 'rtos.enable=false'],
      ...when(request.speed, '--frequency', `${request.speed}khz`),
      ...when(request.serial, '--uid', `${request.serial}`),
    ],
    ready: /GDB server (started|listening) on port/,
    failures: [
      [/Address already in use/, busyPort],
      [/No connected debug probe/, noProbe('probe')],
      [
        /Target type .* not recognized/,
        ({ device }) => `pyOCD knows no target named ${device}. See pyocd list --targets.`,
      ],
      [/No ACK/, noAnswer],
    ],
  },
};

const qemu: ProbeServer = {
  resetAndHalt: 'system_reset',
  isEmulator: true,
  launcher: {
    executables: ['qemu-system-arm'],
    folders: [],
    install: 'Install QEMU (on Debian and Ubuntu: sudo apt install qemu-system-arm)',
    device: [/^\w[\w.-]*$/, 'Name a QEMU board, such as mps2-an385.'],
    portCount: 1,
    // With no -kernel, since a reset would bring that file back over a newer build.
    arguments: ({ device }, [gdb]) => [
      ...['-machine', device, '-S', '-display', 'none', '-monitor', 'none', '-nic', 'none'],
      ...['-serial', 'stdio', '-gdb', 'chardev:gdb', '-chardev'],
      `socket,id=gdb,host=127.0.0.1,port=${gdb},server=on,wait=on,nodelay=on`,
    ],
    ready: /waiting for connection/,
    failures: [
      [/Address already in use/, busyPort],
      [
        /unsupported machine type/,
        ({ device }) => `QEMU has no board named ${device}. See qemu-system-arm -machine help.`,
      ],
    ],
  },
};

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
