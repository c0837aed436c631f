import { UserError, messageOf } from '../../../app/errors';
import { Gdbserver, type GdbserverOptions, ownArguments } from '../../targets/gdbserver';
import type { MiConnection } from '../mi/connection';
import { textOf } from '../mi/fields';
import { cli, mi } from '../mi/quoting';

/** Puts a gdbserver of our own between gdb and the programs that it will run or attach to. */
export class ServerLink {
  private server?: Gdbserver;
  private isSetUp = false;
  private died = false;
  /**
   * Once a process with the fast tracepoints' library has ended, a question crashes the server. And
   * one that was given the arguments itself would pass over those of a `run` at the console.
   */
  servesOneRun = false;

  /** `onDeath` is for a server that ends unasked. */
  constructor(
    private readonly gdb: MiConnection,
    private readonly onDeath: () => void,
  ) {
    gdb.on('async', (name, data) => {
      if (name === 'thread-group-started') this.died = false;
      if (name === 'library-loaded')
        this.servesOneRun ||= /libinproctrace/.test(textOf(data, 'id') ?? '');
    });
  }

  /** Since the last process began. gdb can learn of that before we hear of the exit. */
  get hasDied(): boolean {
    return this.died || this.server?.isAlive === false;
  }

  get isConnected(): boolean {
    return this.server !== undefined;
  }

  async connect(program: string | undefined, options: GdbserverOptions): Promise<void> {
    const { gdb } = this;
    await this.disconnect();
    this.servesOneRun = ownArguments(options.settings) !== undefined;
    const server = await Gdbserver.listen(options);
    try {
      this.isSetUp = true;
      // In the protocol's other mode, the server can be asked nothing while the program runs.
      await gdb.send(cli('maint set target-non-stop on'));
      await gdb.send(mi`-gdb-set remotetimeout 30`);
      // gdbserver stops tracing when gdb lets a child go. One of system() or popen() need not be held.
      await gdb.attempt(cli('set remote vfork-event-feature-packet off'));
      // The server's files are ours, and gdb would fetch each library through it.
      if (textOf(await gdb.send(mi`-gdb-show sysroot`), 'value') === 'target:')
        await gdb.send(cli('set sysroot /'));
      await gdb.send(cli(`target extended-remote ${server.address}`), 'Starting gdbserver');
      if (program) await gdb.send(cli(`set remote exec-file ${program}`));
    } catch (error) {
      await server.close();
      await this.disconnect();
      throw new UserError(
        `gdbserver did not start (${messageOf(error).replace(/\.$/, '')}). Check that it runs, or disable the tracepoints.`,
      );
    }
    this.server = server;
    void server.ended.then(() => {
      if (this.server !== server) return;
      this.server = undefined;
      if (!this.isSetUp) return;
      this.died = true;
      this.onDeath();
    });
  }

  /** There must be no process, unless the server has died with it. */
  async disconnect(): Promise<void> {
    if (!this.isSetUp) return;
    this.isSetUp = false;
    await this.gdb.attempt(cli('disconnect'));
    await this.close();
    await this.gdb.attempt(cli('maint set target-non-stop auto'));
  }

  /** For once gdb has left. */
  async close(): Promise<void> {
    const { server } = this;
    this.server = undefined;
    await server?.close();
  }
}
