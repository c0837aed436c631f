import { busyPort, noAnswer, noProbe } from './failures';
import { PLAIN_NAME, type ProbeServer, deviceLike, when } from './probe-server';

export const pyocd: ProbeServer = {
  resetAndHalt: 'reset halt',
  catchFaults: (on) => `set vector-catch ${on ? 'hbmiscpe' : 'none'}`,
  resume: 'continue',
  resumesByItself: true,
  launcher: {
    executables: ['pyocd'],
    folders: [],
    install: 'Install pyOCD (pipx install pyocd)',
    check: deviceLike(
      PLAIN_NAME,
      'Name the target as pyocd list --targets does, such as stm32f407vg.',
    ),
    // It takes any start of an option's name.
    reserved: /^(--al|-p|--po)|serve_local_only|gdbserver_port/,
    portCount: 2,
    arguments: (request, [gdb, telnet]) => [
      ...['gdbserver', '--no-wait', '--persist', '--core', '0', '--target', request.device],
      ...['--port', `${gdb}`, '--telnet-port', `${telnet}`, '--vector-catch', 'none'],
      ...['-O', `dap_protocol=${request.interface ?? 'swd'}`, '-O', 'serve_local_only=true'],
      // Its own threads would hide the processor's registers behind a task's.
      ...['-O', 'rtos.enable=false'],
      ...when(request.speed, '--frequency', `${request.speed}khz`),
      ...when(request.serial, '--uid', `${request.serial}`),
      ...(request.serverArguments ?? []),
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
