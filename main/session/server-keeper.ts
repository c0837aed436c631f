import type { ProbeTarget } from '../../app/model/target';
import { SERVERS } from '../targets/probe/servers';
import { type StartedServer, startServer } from '../targets/probe/start-server';
import type { StateStore } from './state-store';

const LOG_LINES = 300;
const LONGEST_LOG_LINE = 1000;
/** What gdb says of a server that has died, before or after we say why. */
const BROKEN_LINK = /^Remote (connection closed|communication error)/;

/** A session's probe server: its life, its log, and the news of its death. */
export class ServerKeeper {
  private server?: StartedServer;
  private hasDied = false;

  constructor(
    private readonly store: StateStore,
    private readonly onDied: () => void,
  ) {}

  async start(target: ProbeTarget, signal: AbortSignal): Promise<StartedServer> {
    const { store } = this;
    await this.stop();
    store.set({ busy: SERVERS[target.server].launcher ? "Starting the probe's server" : null });
    const server = await startServer(target, this.log, signal).finally(() =>
      store.set({ busy: null }),
    );
    this.server = server;
    this.hasDied = false;
    void server.died.then((why) => this.server === server && this.reportDeath(why));
    return server;
  }

  /** It may exit as gdb leaves it in `first`, which is then no news. */
  async stop(first?: () => Promise<void>): Promise<void> {
    const { server } = this;
    this.server = undefined;
    try {
      await first?.();
    } finally {
      await server?.stop();
    }
  }

  isOldNews(message: string): boolean {
    return this.hasDied && BROKEN_LINK.test(message);
  }

  readonly log = (line: string): void => {
    const lines = [...this.store.state.probeLog, line.slice(0, LONGEST_LOG_LINE)];
    this.store.set({ probeLog: lines.slice(-LOG_LINES) });
  };

  private reportDeath(why: string): void {
    const { store } = this;
    this.hasDied = true;
    for (const { id, message } of store.state.notices)
      if (BROKEN_LINK.test(message)) store.dismiss(id);
    store.notify('error', `${why} See the Probe log, then connect again.`);
    this.onDied();
  }
}
