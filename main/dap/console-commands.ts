import type { CommandRunner } from '../../app/engine';
import { UserError } from '../../app/errors';
import type { FrameRef } from '../../app/model/execution';
import type { Parts } from './adapter';
import { until } from './until';

/** gdb's own commands, from the debug console and from the configuration. */
export class ConsoleCommands {
  constructor(private readonly parts: Pick<Parts, 'session' | 'stop' | 'breakpoints'>) {}

  /** Returns what the command printed. */
  async run(line: string, frame: FrameRef | null): Promise<string> {
    const { session, stop, breakpoints } = this.parts;
    const runner = await this.runner();
    if (frame) await stop.select(frame);
    // It may be one that resumes the program.
    if (session.store.state.phase === 'stopped') await breakpoints.beforeResume();
    return (await runner.run(line)).trimEnd();
  }

  /** A core is shown before gdb has read it, so this may have to wait. */
  async runner(): Promise<CommandRunner> {
    const { session } = this.parts;
    const { store } = session;
    await until(store, (state) => state.capabilities.includes('console') || !!state.noConsole);
    const { commands } = session.current.engine;
    if (commands) return commands;
    throw new UserError(`This needs gdb. ${store.state.noConsole?.reason}`);
  }
}
