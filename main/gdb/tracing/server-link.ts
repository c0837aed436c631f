import { UserError, messageOf } from '../../../app/errors';
import { Gdbserver, type GdbserverOptions } from '../../targets/gdbserver';
import type { MiConnection } from '../mi/connection';
import { textOf } from '../mi/fields';
import { cli, mi } from '../mi/quoting';

/** Puts a gdbserver of our own between gdb and the programs that it will run or attach to. */
export class ServerLink {
  private server?: Gdbserver;
  private isSetUp = false;

  constructor(private readonly gdb: MiConnection) {}

  get isConnected(): boolean {
    return this.server !== undefined;
  }

  async connect(program: string | undefined, options: GdbserverOptions): Promise<void> {
    const { gdb } = this;
    await this.disconnect();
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
      throw new UserError(
        `gdbserver did not start (${messageOf(error).replace(/\.$/, '')}). Check that it runs, or disable the tracepoints.`,
      );
    }
    this.server = server;
    void server.ended.then(() => this.server === server && (this.server = undefined));
  }

  /** There must be no process. */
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
