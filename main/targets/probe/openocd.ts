import { busyPort, noAnswer, noProbe, unpowered } from './failures';
import { scriptOptions } from './openocd-scripts';
import { type ProbeServer, when } from './probe-server';

/** ST-Link's two drivers have names of their own for both. A board's script has chosen already. */
const selectTransport = (wires: string) =>
  `catch {switch [adapter name] hla {transport select hla_${wires}} st-link {transport select dapdirect_${wires}} default {transport select ${wires}}}; list`;

export const openocd: ProbeServer = {
  resetAndHalt: 'reset halt',
  onConnect: 'halt',
  resume: 'resume',
  showTransport: 'transport select',
  mayHideBusErrors: true,
  catchFaults: (on) =>
    `cortex_m vector_catch ${on ? 'hard_err int_err bus_err state_err chk_err nocp_err mm_err' : 'none'}`,
  launcher: {
    executables: ['openocd'],
    folders: [],
    install: 'Install OpenOCD 0.12 or later',
    check: ({ device }) => void scriptOptions(device),
    reserved: /\bbindto\b/,
    portCount: 1,
    arguments(request, [gdb]) {
      const options = scriptOptions(request.device);
      const given = options.flatMap(({ flag, value }) => [flag, value]);
      const extra = request.serverArguments ?? [];
      // The adapter's script is the first. With none, a command names the adapter.
      const script = options.findIndex(({ flag }) => flag === '-f');
      const driver = options.findIndex(({ value }) => /\badapter driver\b/.test(value));
      const adapterEnd = 2 * (driver < 0 ? script : driver) + 2;
      const choosesTransport = given.some((word) => /\btransport select\b/.test(word));
      return [
        ...['-c', `bindto 127.0.0.1; gdb_port ${gdb}; tcl_port disabled; telnet_port disabled`],
        ...['-c', 'gdb_report_data_abort enable'],
        // Or a project's script could open the server to the network.
        ...['-c', 'proc bindto args {}; list'],
        ...given.slice(0, adapterEnd),
        ...when(request.serial, '-c', `adapter serial ${request.serial}`),
        ...when(!choosesTransport, '-c', selectTransport(request.interface ?? 'swd')),
        ...given.slice(adapterEnd),
        ...extra,
        ...when(request.speed, '-c', `adapter speed ${request.speed}`),
      ];
    },
    ready: /Listening on port (?<port>\d+) for gdb connections/,
    failures: [
      [/couldn't bind/, busyPort],
      [
        /Can't find (.+)/,
        (_, [, script]) =>
          `OpenOCD cannot find the script ${script}. Give it as a full path, or as it is in OpenOCD's scripts folder.`,
      ],
      [/open failed|No J-Link device found|unable to (find a matching|open)/, noProbe('probe')],
      [
        /auto_probe failed/,
        () =>
          "OpenOCD does not recognise the chip's flash. Check that the target's script is the one for this chip, and see the Probe log.",
      ],
      [/target voltage may be too low/i, unpowered],
      [/init mode failed|Error connecting DP|scan chain interrogation failed/, noAnswer],
    ],
  },
};
