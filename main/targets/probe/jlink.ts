import { statSync } from 'node:fs';
import { UserError } from '../../../app/errors';
import { busyPort, noAnswer, noProbe, unpowered } from './failures';
import { PLAIN_NAME, type ProbeServer, type ServerRequest, deviceLike, when } from './probe-server';

function check(request: ServerRequest): void {
  const { ipAddress, serial, jlinkScript } = request;
  deviceLike(PLAIN_NAME, 'Name the device as J-Link does, such as STM32F407VG.')(request);
  if (ipAddress && !/^\w[\w.:-]*$/.test(ipAddress))
    throw new UserError(`"${ipAddress}" is not an address. Give one such as 192.168.1.20.`);
  if (ipAddress && serial)
    throw new UserError('A J-Link goes by its IP address or by its serial number. Give only one.');
  if (jlinkScript && !statSync(jlinkScript, { throwIfNoEntry: false })?.isFile())
    throw new UserError(`There is no J-Link script at ${jlinkScript}. Correct its path.`);
}

const noJLink = (request: ServerRequest) =>
  request.ipAddress
    ? `No J-Link answers at ${request.ipAddress}. Check the address, and that the probe or its Remote Server is on.`
    : noProbe('J-Link')(request);

export const jlink: ProbeServer = {
  resetAndHalt: 'reset',
  onConnect: 'halt',
  resume: 'go',
  cannotDetach: true,
  stayHalted: 'exec SetRestartOnClose=0',
  launcher: {
    executables: ['JLinkGDBServerCLExe', 'JLinkGDBServer'],
    folders: ['/opt/SEGGER/JLink*', '/Applications/SEGGER/JLink*'],
    install: "Install SEGGER's J-Link software",
    check,
    reserved: /^--?((no)?localhostonly|port)$/i,
    portCount: 4,
    arguments: (request, [gdb, swo, telnet, rtt]) => [
      ...['-device', request.device, '-if', request.interface ?? 'swd'],
      ...['-speed', String(request.speed ?? 4000)],
      ...when(request.serial, '-select', `usb=${request.serial}`),
      ...when(request.ipAddress, '-select', `ip=${request.ipAddress}`),
      ...when(request.jlinkScript, '-jlinkscriptfile', `${request.jlinkScript}`),
      ...['-port', `${gdb}`, '-swoport', `${swo}`, '-telnetport', `${telnet}`],
      ...['-rtttelnetport', `${rtt}`, '-localhostonly', '1', '-nogui', '-noreset', '-noir'],
      request.keepRunning ? '-nohalt' : '-halt',
      ...(request.serverArguments ?? []),
    ],
    // "Listening on TCP/IP port" comes before it has reached the target.
    ready: /Waiting for GDB connection/,
    settleMs: 500,
    failures: [
      [/Failed to open listener port/, busyPort],
      [/Connecting to J-Link failed|Could not connect to J-Link/, noJLink],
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
