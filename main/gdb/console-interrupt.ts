import type { TerminalDevice } from '../../app/engine';
import type { MiConnection } from './mi/connection';
import type { GdbStack } from './stack';
import type { StopMonitor } from './stop-monitor';
import type { ThreadTable } from './thread-table';

const CTRL_C = '\x03';
const RESUMES = /^-exec-(?!interrupt)|^-interpreter-exec .*&"$/;

interface Parts {
  gdb: MiConnection;
  table: ThreadTable;
  stack: GdbStack;
  monitor: StopMonitor;
}

/**
 * gdb's Ctrl+C reaches only a program that the console itself resumed, and otherwise prints "Quit".
 * This has it pause one that the window resumed.
 */
export function pauseOnCtrlC(
  device: TerminalDevice,
  { gdb, table, stack, monitor }: Parts,
): TerminalDevice {
  let windowResumed = false;
  gdb.on('finished', (command, _reply, outcome) => {
    windowResumed ||= outcome === 'done' && RESUMES.test(command);
  });
  // In non-stop mode, the user may be at work in a thread that has stopped.
  const isRunning = () =>
    stack.selected
      ? table.isRunning(stack.selected.threadId)
      : table.isLive && table.threads.every(({ running }) => running);

  return {
    ...device,
    write(data) {
      // A busy gdb is at a console command, which is then what the user means to end.
      if (data === CTRL_C && windowResumed && isRunning() && !gdb.isBusy)
        return monitor.inBackground(monitor.pause());
      if (/[\r\n]/.test(data) && !isRunning()) windowResumed = false;
      device.write(data);
    },
  };
}
