import { busyPort, noAnswer, noProbe, unpowered } from './failures';
import { PLAIN_NAME, type ProbeServer, when } from './probe-server';

export const jlink: ProbeServer = {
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
