import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';

/** gdb over plain pipes, with nothing parsed. */
export function rawGdb(program: string) {
  const gdb = spawn('gdb', ['-nx', '-q', '-i=mi3', program]);
  let waiting: { prefix: string; done: (line: string) => void } | undefined;
  createInterface(gdb.stdout).on(
    'line',
    (line) => waiting && line.startsWith(waiting.prefix) && waiting.done(line),
  );
  /** Resolves to the next line that begins with the prefix. */
  const send = (command: string, prefix = '^done') =>
    new Promise<string>((done) => {
      waiting = { prefix, done };
      gdb.stdin.write(`${command}\n`);
    });
  return { send, close: () => gdb.kill() };
}
