// gdbserver listens on every interface, whatever host it is given, and whoever reaches it can run
// any program. So ours never listens: gdb connects to a Unix socket in a private folder, and that
// connection becomes gdbserver's standard input and output. No relay stands between the two.
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readlinkSync, realpathSync } from 'node:fs';
import { type Socket, createServer } from 'node:net';
import { dirname, join } from 'node:path';
import { UserError, attempt } from '../../app/errors';
import type { LaunchSettings } from '../../app/model/target';
import { joinWords, quoteWord } from '../../app/shell-words';
import { gdbVariables } from '../gdb/gdb-process';
import { withoutOurFiles } from './inherited-files';
import { ScratchFolder } from './scratch-folder';
import { findOnPath } from './search-path';
import { userEnvironment } from './user-environment';

const AGENT = 'libinproctrace.so';
const GRACE_MS = 1500;

/**
 * Opening the terminal makes it gdbserver's own, so that gdbserver can put the program in the
 * foreground. Opening it to read only keeps gdbserver's remarks off it.
 */
const ON_TERMINAL = 'terminal=$1; shift; exec "$@" 2<"$terminal"';

export interface GdbserverOptions {
  /** The path of the program's terminal. */
  terminal: string;
  settings: LaunchSettings;
  /** Preloads the library that fast tracepoints need, if it is installed. */
  withAgent: boolean;
}

function findAgent(gdbserver: string): string | undefined {
  const folders = [join(dirname(realpathSync(gdbserver)), '..'), '/usr'].flatMap((prefix) =>
    ['lib', 'lib64'].map((name) => join(prefix, name)),
  );
  return folders.map((folder) => join(folder, AGENT)).find(existsSync);
}

/** gdb and gdbserver pass on plain words, with no redirection or wildcard, and drop backslashes. */
export function ownArguments({ args, shellArgs }: LaunchSettings): string | undefined {
  return shellArgs ?? (args.some((word) => /^$|[\\'\n]/.test(word)) ? joinWords(args) : undefined);
}

/** gdbserver puts this before the program in a shell's command line, and expects one `exec` of it. */
function wrapperFor(
  gdbserver: string,
  { terminal, settings, withAgent }: GdbserverOptions,
): string {
  const { env, wrapper } = settings;
  const onTerminal = `<>${quoteWord(terminal)} >&0 2>&0`;
  if (wrapper) return `${wrapper} ${onTerminal}`;
  const agent = withAgent ? findAgent(gdbserver) : undefined;
  const exports = env
    .filter(({ name }) => /^[A-Za-z_]\w*$/.test(name))
    .map(({ name, value }) => `export ${name}=${quoteWord(value)}; `);
  if (agent) exports.push(`export LD_PRELOAD="\${LD_PRELOAD:+$LD_PRELOAD:}"${quoteWord(agent)}; `);
  const own = ownArguments(settings);
  const script = `${exports.join('')}exec ${own === undefined ? '"$@"' : `"$1" ${own}`}`;
  return `${joinWords([gdbVariables().SHELL!, '-c', script, 'sh'])} ${onTerminal}`;
}

/** A gdbserver for one gdb. It ends when that gdb does, however that ends. */
export class Gdbserver {
  /** Settles once it has gone, or was closed before gdb came. */
  readonly ended: Promise<void>;
  private readonly listener = createServer({ pauseOnConnect: true });
  private readonly folder = new ScratchFolder();
  private child?: ChildProcess;
  private onEnded = () => {};
  /** For `target extended-remote`. */
  readonly address = join(this.folder.path, 'gdb');

  static async listen(options: GdbserverOptions): Promise<Gdbserver> {
    const path = findOnPath('gdbserver');
    if (!path) {
      throw new UserError(
        'Tracepoints need gdbserver, which is not installed. Install it, or disable the tracepoints.',
      );
    }
    if (options.settings.wrapper && ownArguments(options.settings) !== undefined) {
      throw new UserError(
        'gdbserver cannot start the program through an exec wrapper with these arguments. Remove the wrapper in the launch settings, or disable the tracepoints.',
      );
    }
    const server = new Gdbserver(path, options);
    // gdb takes an address with a colon for a host's, and a socket's path has a low limit.
    if (server.address.includes(':') || Buffer.byteLength(server.address) > 100) {
      await server.close();
      throw new UserError(
        `gdb cannot use a socket at ${server.address}. Set TMPDIR to a short, plain path.`,
      );
    }
    await once(server.listener.listen(server.address), 'listening');
    return server;
  }

  private constructor(path: string, options: GdbserverOptions) {
    this.ended = new Promise((resolve) => (this.onEnded = resolve));
    this.listener.once('connection', (socket) => this.serve(path, options, socket));
  }

  /** A process that is ending lets go of its program before its connection, and is reaped last. */
  get isAlive(): boolean {
    return !this.child || attempt(() => readlinkSync(`/proc/${this.child?.pid}/exe`)) !== undefined;
  }

  /** gdbserver kills what it launched, and lets go of what it attached to, when gdb has left. */
  async close(): Promise<void> {
    if (!this.child) {
      this.stopListening();
      this.onEnded();
    }
    const force = setTimeout(() => this.child?.kill('SIGKILL'), GRACE_MS);
    await this.ended;
    clearTimeout(force);
  }

  private serve(path: string, options: GdbserverOptions, socket: Socket): void {
    const gdbserver = [
      path,
      '--once',
      '--multi',
      '--wrapper',
      wrapperFor(path, options),
      '--',
      '-',
    ];
    const [file, ...args] = withoutOurFiles([
      '/bin/sh',
      '-c',
      ON_TERMINAL,
      'sh',
      options.terminal,
      ...gdbserver,
    ]);
    this.child = spawn(file!, args, {
      stdio: [socket, socket, 'ignore'],
      detached: true,
      env: { ...userEnvironment(), SHELL: '/bin/sh' },
    });
    this.child.on('exit', this.onEnded).on('error', this.onEnded);
    socket.destroy();
    this.stopListening();
  }

  private stopListening(): void {
    this.listener.close();
    this.folder.release();
  }
}
