import { busyPort } from './failures';
import { type ProbeServer, deviceLike } from './probe-server';

export const qemu: ProbeServer = {
  resetAndHalt: 'system_reset',
  isEmulator: true,
  launcher: {
    executables: ['qemu-system-arm'],
    folders: [],
    install: 'Install QEMU (on Debian and Ubuntu: sudo apt install qemu-system-arm)',
    check: deviceLike(/^\w[\w.-]*$/, 'Name a QEMU board, such as mps2-an385.'),
    reserved:
      /^--?(s|gdb|vnc|spice)$|^(?!.*(127\.0\.0\.1|localhost|unix:|path=)).*(,server\b|\blisten=|\bhostfwd=|\bvnc=)/,
    portCount: 1,
    // With no -kernel, since a reset would bring that file back over a newer build.
    arguments: ({ device, serverArguments = [] }, [gdb]) => [
      ...['-machine', device, '-S', '-display', 'none', '-monitor', 'none', '-nic', 'none'],
      ...['-serial', 'stdio', '-gdb', 'chardev:gdb', '-chardev'],
      `socket,id=gdb,host=127.0.0.1,port=${gdb},server=on,wait=on,nodelay=on`,
      ...serverArguments,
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
