import { splitWords } from '../../../app/shell-words';
import { busyPort, noAnswer, noProbe, unpowered } from './failures';
import { type ProbeServer, when } from './probe-server';

export const openocd: ProbeServer = {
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
