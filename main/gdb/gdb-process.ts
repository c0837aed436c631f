import { existsSync } from 'node:fs';
import { constants } from 'node:os';
import type { ReadStream } from 'node:tty';
import { stripVTControlCharacters } from 'node:util';
import * as pty from '@lydell/node-pty';
import type { TerminalDevice } from '../../app/engine';
import { UserError } from '../../app/errors';
import { MiConnection } from './mi/connection';
import { BareTerminal, drainTerminal } from './terminals';

/** Inherited terminal masters would keep gdb, and the program, alive after Faultline is killed. */
const EXEC_WITHOUT_OUR_FILES =
  'for f in /dev/fd/*; do f=${f##*/}; [ "$f" -gt 2 ] && eval "exec $f>&-"; done 2>/dev/null; exec "$@"';

export const withoutOurFiles = (command: string[]) =>
  existsSync('/bin/bash')
    ? ['/bin/bash', '-p', '-c', EXEC_WITHOUT_OUR_FILES, 'faultline', ...command]
    : command;

/** Set before ~/.gdbinit is read, so that it can overrule them. */
const DEFAULTS = ['set pagination off', 'set print object on'];

const GRACE_MS = 1500;

/** gdb on a terminal of its own, with MI on a second and the debugged program on a third. */
export class GdbProcess {
  readonly programTerminal = new BareTerminal();
  readonly miTerminal = new BareTerminal();
  /** Until gdb speaks on it, the terminal may still echo, and cut long lines. */
  private heldCommands?: string = '';
  readonly connection = new MiConnection((line) => {
    if (this.heldCommands === undefined) this.miTerminal.write(line);
    else this.heldCommands += line;
  });
  readonly console: TerminalDevice;
  /** Says how gdb ended. */
  readonly exited: Promise<string>;
  private readonly child: pty.IPty;
  private alive = true;
  private lastOutput = '';

  constructor(readonly path: string) {
    // gdb runs stty, as each process that Electron forks holds up the window for some 15 ms.
    const modes = `shell stty raw -echo <${this.miTerminal.path}; stty iutf8 <${this.programTerminal.path}`;
    const gdb = [path, '-q', ...[modes, ...DEFAULTS].flatMap((command) => ['-iex', command])];
    gdb.push('-ex', 'set pagination off', '-ex', `new-ui mi3 ${this.miTerminal.path}`);
    // Rubs out "New UI allocated", and leaves anything that ~/.gdbinit printed.
    gdb.push('-ex', 'echo \\033[A\\033[K');
    const [file, ...args] = withoutOurFiles(gdb);
    const child = pty.spawn(file!, args, {
      name: 'xterm-256color',
      encoding: null,
      // Arguments are quoted for a POSIX shell, which the user's own may not be.
      env: { ...process.env, SHELL: '/bin/sh' },
    });
    this.child = child;
    const master = child as unknown as { _socket: ReadStream; fd: number };
    this.console = {
      onData: (listener) => child.onData((data) => listener(data as unknown as Buffer)),
      write: (data) => this.alive && child.write(data),
      resize: (columns, rows) => this.attemptResize(columns, rows),
      setPaused: (paused) => (paused ? child.pause() : child.resume()),
      drain: () => drainTerminal(master._socket, master.fd),
    };
    this.miTerminal.onData((chunk) => {
      if (this.heldCommands) this.miTerminal.write(this.heldCommands);
      this.heldCommands = undefined;
      this.connection.receive(chunk);
    });
    this.console.onData((data) => this.noteOutput(data));
    this.exited = new Promise((resolve) => child.onExit((exit) => resolve(this.onExit(exit))));
  }

  /** Acts as Ctrl+C does at the console. */
  interrupt(): void {
    if (this.alive) this.child.kill('SIGINT');
  }

  /** For when MI is blocked. What the user had half typed is cut, and Ctrl+Y brings it back. */
  runAtConsole(command: string): void {
    this.console.write(`\x05\x15server ${command}\r`);
  }

  /** On SIGTERM, gdb kills what it launched and detaches from what it attached to. */
  async terminate(): Promise<void> {
    this.child.resume();
    if (this.alive) this.child.kill('SIGTERM');
    const force = setTimeout(() => this.alive && this.child.kill('SIGKILL'), GRACE_MS);
    await this.exited;
    clearTimeout(force);
  }

  private attemptResize(columns: number, rows: number): void {
    try {
      if (this.alive) this.child.resize(columns, rows);
    } catch {
      // The terminal closes a moment before the exit is reported.
    }
  }

  private noteOutput(data: Uint8Array): void {
    this.lastOutput = (this.lastOutput + Buffer.from(data.subarray(-400)).toString()).slice(-400);
    if (/^(Interpreter `mi3' unrecognized|Undefined command: "new-ui")/m.test(this.lastOutput)) {
      this.connection.close(new UserError(`${this.path} is too old. Use gdb 9 or later.`));
    }
  }

  private onExit({ exitCode, signal }: { exitCode: number; signal?: number }): string {
    this.alive = false;
    const name = Object.entries(constants.signals).find(([, number]) => number === signal)?.[0];
    const lastLine = stripVTControlCharacters(this.lastOutput)
      .trim()
      .split(/[\r\n]+/)
      .pop();
    let how = 'gdb quit.';
    if (name) how = `gdb was ended by ${name}.`;
    else if (exitCode)
      how = `gdb exited with status ${exitCode}${lastLine ? `: ${lastLine}` : '.'}`;
    this.connection.close(new UserError(how));
    this.miTerminal.close();
    this.programTerminal.close();
    return how;
  }
}
