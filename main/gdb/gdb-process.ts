import { existsSync } from 'node:fs';
import { constants } from 'node:os';
import { delimiter } from 'node:path';
import type { ReadStream } from 'node:tty';
import { stripVTControlCharacters } from 'node:util';
import * as pty from '@lydell/node-pty';
import type { TerminalDevice } from '../../app/engine';
import { UserError } from '../../app/errors';
import { withoutOurFiles } from '../targets/inherited-files';
import { userEnvironment } from '../targets/user-environment';
import { MiConnection } from './mi/connection';
import { BareTerminal, drainTerminal } from './terminals';

/** A gdb of another prefix has a data folder of its own, without the distribution's printers. */
const SYSTEM_SCRIPTS = ['$datadir/auto-load', '/usr/share/gdb/auto-load', '/usr/lib/debug'];

const SETTINGS = ['set pagination off', 'set print object on'];

/** gdb runs these after ~/.gdbinit, whatever that trusts, and before it looks for ./.gdbinit. */
const RUN_NOTHING = [
  'set auto-load local-gdbinit off',
  // The system's own pretty-printers stay.
  `set auto-load safe-path ${SYSTEM_SCRIPTS.join(delimiter)}`,
  // Without this, gdb would load the libthread_db that lies beside the core's C library.
  'set libthread-db-search-path $sdir',
];

const GRACE_MS = 1500;
const KEPT_OUTPUT = 2000;
const LAST_WORDS = { lines: 4, characters: 500 };

export interface GdbOptions {
  /** For files that may have come from anywhere, with scripts in them or beside them. */
  runsNoScripts?: boolean;
}

/** What gdb needs in its environment for its own sake. The program gets the user's values back. */
export function gdbVariables(): Record<string, string> {
  const { SHELL = '' } = userEnvironment();
  return {
    // Arguments are quoted for a POSIX shell, which the user's own may not be.
    SHELL: /\/(ba|da|k)?sh$/.test(SHELL) && existsSync(SHELL) ? SHELL : '/bin/sh',
    // Its messages are matched in English. This outranks the locale, and leaves the encoding alone.
    LANGUAGE: 'C',
  };
}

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
  /** SIGTERM interrupts gdb's Python as that shuts down, and its traceback would only alarm. */
  private isEnding = false;
  private lastOutput = '';

  constructor(
    readonly path: string,
    { runsNoScripts }: GdbOptions = {},
  ) {
    // gdb runs stty, as each process that Electron forks holds up the window for some 15 ms.
    const modes = `shell stty raw -echo <${this.miTerminal.path}; stty iutf8 <${this.programTerminal.path}`;
    const first = [modes, ...SETTINGS, ...(runsNoScripts ? RUN_NOTHING : [])];
    const gdb = [path, '-q', ...first.flatMap((command) => ['-iex', command])];
    gdb.push('-ex', 'set pagination off', '-ex', `new-ui mi3 ${this.miTerminal.path}`);
    // Rubs out "New UI allocated", and leaves anything that ~/.gdbinit printed.
    gdb.push('-ex', 'echo \\033[A\\033[K');
    const [file, ...args] = withoutOurFiles(gdb);
    const child = pty.spawn(file!, args, {
      name: 'xterm-256color',
      encoding: null,
      env: { ...userEnvironment(), ...gdbVariables() },
    });
    this.child = child;
    const master = child as unknown as { _socket: ReadStream; fd: number };
    this.console = {
      onData: (listener) =>
        child.onData((data) => this.isEnding || listener(data as unknown as Buffer)),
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
    this.isEnding = true;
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
    const text = Buffer.from(data.subarray(-KEPT_OUTPUT)).toString();
    this.lastOutput = (this.lastOutput + text).slice(-KEPT_OUTPUT);
    if (/^(Interpreter `mi3' unrecognized|Undefined command: "new-ui")/m.test(this.lastOutput)) {
      this.connection.close(new UserError(`${this.path} is too old. Use gdb 9 or later.`));
    }
  }

  private lastWords(): string {
    const lines = stripVTControlCharacters(this.lastOutput)
      .trim()
      .split(/\s*[\r\n]\s*/);
    const words = lines.slice(-LAST_WORDS.lines).join(' ').slice(-LAST_WORDS.characters);
    return words.replace(/[^.]$/, '$&.');
  }

  private onExit({ exitCode, signal }: { exitCode: number; signal?: number }): string {
    this.alive = false;
    const name = Object.entries(constants.signals).find(([, number]) => number === signal)?.[0];
    let how = 'gdb quit';
    if (name) how = `gdb was ended by ${name}`;
    else if (exitCode) how = `gdb exited with status ${exitCode}`;
    const hadStarted = this.heldCommands === undefined;
    const said = hadStarted ? '' : this.lastWords();
    how += said ? `: ${said}` : '.';
    this.connection.close(new UserError(how));
    this.miTerminal.close();
    this.programTerminal.close();
    return how;
  }
}
