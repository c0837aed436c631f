import { isDeepStrictEqual } from 'node:util';
import type { DebugProtocol } from '@vscode/debugprotocol';
import { z } from 'zod';
import type { FirstStop } from '../../app/engine';
import { StaleError, UserError, messageOf } from '../../app/errors';
import type { StopReason } from '../../app/model/execution';
import type { Target } from '../../app/model/target';
import type { Parts } from './adapter';
import { CAPABILITIES, processCapabilities } from './capabilities';
import { type Configuration, parseConfiguration } from './configuration';
import { editorTraits } from './editor';
import { type Handlers, type RequestContext, handle } from './handler';
import { until } from './until';

/** The editor is told of stops in its own way. gdb 11 and earlier print them regardless. */
const QUIET_CONSOLE = 'set suppress-cli-notifications on';

const isFlashed = (target: Target) => target.kind === 'probe' && target.mode === 'flash';

/** Opens, starts, restarts and ends what is debugged. */
export class Lifecycle {
  private configuration?: Configuration;
  private isInitialized = false;
  private isConfigured = false;
  private canRun = true;
  private ending?: Promise<StopReason | undefined>;

  constructor(
    private readonly parts: Parts,
    private readonly exit: () => void,
  ) {}

  get handlers(): Handlers {
    const opener = (request: Configuration['request']) => ({
      timing: 'inTurn' as const,
      serve: (args: unknown, context: RequestContext) =>
        this.begin(parseConfiguration(request, args), context),
    });
    return {
      initialize: handle('inTurn', editorTraits.shape, (traits, request) => {
        if (this.isInitialized) throw new UserError('initialize may be sent only once.');
        this.isInitialized = true;
        this.parts.editor.traits = traits;
        // Some clients hold launch back until they have sent their breakpoints.
        request.afterResponse(() => this.parts.editor.send('initialized'));
        return CAPABILITIES;
      }),
      launch: opener('launch'),
      attach: opener('attach'),
      configurationDone: handle('inTurn', {}, async (_, request) => {
        if (this.isConfigured) return;
        this.isConfigured = true;
        if (this.configuration) await this.start(this.configuration, request);
      }),
      restart: handle('inTurn', { arguments: z.unknown().optional() }, (args, request) =>
        this.restart(args.arguments, request),
      ),
      terminate: handle('urgent', {}, (_, request) => this.end(true, request)),
      disconnect: handle(
        'urgent',
        { terminateDebuggee: z.boolean().optional() },
        async ({ terminateDebuggee }, request) => {
          await this.end(terminateDebuggee, request);
          request.afterResponse(this.exit);
        },
      ),
    };
  }

  /** By default, what was launched is killed and what was attached to runs on. */
  async end(kill = this.configuration?.target.kind === 'launch', request?: RequestContext) {
    const { events } = this.parts;
    const release = events.hold();
    const reason = await (this.ending ??= this.close(kill).finally(() => delete this.ending));
    request?.afterResponse(() => {
      events.announceEnd(reason);
      release();
    });
  }

  /** Returns how the program ended. */
  private async close(kill: boolean): Promise<StopReason | undefined> {
    const { session, server, breakpoints, output } = this.parts;
    for (const pending of server.pending) if (pending.timing !== 'urgent') pending.cancel();
    breakpoints.unplace();
    const { phase, capabilities } = session.store.state;
    try {
      if (capabilities.includes('execution') && ['running', 'stopped'].includes(phase))
        await session.live.end(kill ? 'kill' : 'detach');
    } catch {
      // Closing the session ends gdb, and with it the program.
    }
    const { stop } = session.store.state;
    output.drain();
    await session.close();
    session.store.flush();
    return stop?.reason;
  }

  private async begin(configuration: Configuration, request: RequestContext): Promise<void> {
    if (this.configuration)
      throw new UserError('This session has its program already. Restart it, or begin another.');
    await this.open(configuration, request);
    if (this.isConfigured) await this.start(configuration, request);
  }

  private async open(configuration: Configuration, request: RequestContext): Promise<void> {
    const { session, editor, breakpoints, output } = this.parts;
    const { target, pathMappings } = configuration;
    breakpoints.unplace();
    output.showsConsole = false;
    await session.open(target, true);
    try {
      const canRun = session.store.state.capabilities.includes('execution');
      if (canRun !== this.canRun) {
        const capabilities = processCapabilities((this.canRun = canRun));
        editor.send<DebugProtocol.CapabilitiesEvent>('capabilities', { capabilities });
      }
      if (pathMappings.length > 0) await session.current.setPathMappings(pathMappings);
      await this.configure(configuration);
      if (canRun) await session.live.engine.commands.run(QUIET_CONSOLE).catch(() => {});
      output.drain();
      output.showsConsole = canRun;
      await this.runInitCommands(configuration);
      await breakpoints.placeAll(configuration.noDebug);
      if (request.isCancelled()) throw new StaleError();
      this.configuration = configuration;
    } catch (error) {
      breakpoints.unplace();
      await session.close();
      throw error;
    }
  }

  private async configure(configuration: Configuration): Promise<void> {
    if (configuration.target.kind === 'launch')
      await this.parts.session.current.binding.setSettings(configuration.settings);
  }

  private async runInitCommands({ initCommands }: Configuration): Promise<void> {
    const { editor, commands } = this.parts;
    for (const line of initCommands) {
      const printed = await commands.run(line, null).catch((error: unknown) => {
        editor.say(`"${line}" failed: ${messageOf(error)}`, 'important');
      });
      if (printed) editor.say(printed);
    }
  }

  /** A target that is attached to was joined as it was opened, so only a restart joins it here. */
  private async start(configuration: Configuration, request: RequestContext, isRestart = false) {
    const { session, events } = this.parts;
    const { target, firstStop, record } = configuration;
    request.afterResponse(events.hold());
    events.begin(configuration.request);
    try {
      const startRecording = () => session.live.engine.reverse.start('full');
      if (record && target.kind === 'launch')
        await session.live.engine.execution.atNextMain(startRecording);
      if (isFlashed(target)) await this.runFirmware(firstStop);
      else if (target.kind === 'launch' || isRestart) await session.start(firstStop);
    } catch (error) {
      request.afterResponse(() => session.store.state.phase === 'ready' && events.announceEnd());
      throw error;
    }
  }

  /** It has been flashed, and waits at reset. */
  private async runFirmware(firstStop: FirstStop): Promise<void> {
    const { session, events } = this.parts;
    await until(session.store, ({ phase }) => phase !== 'running');
    if (firstStop === 'first-instruction') return;
    const { entry } = session.store.state;
    const { controls } = session.live;
    const toMain = firstStop && entry;
    events.skipStop();
    await (toMain ? controls.runTo(toMain) : controls.resume(true));
  }

  private async restart(args: unknown, request: RequestContext): Promise<void> {
    const { session, events, breakpoints } = this.parts;
    const before = this.configuration;
    if (!before) throw new UserError('Nothing has been launched or attached to yet.');
    const after = args === undefined ? before : parseConfiguration(before.request, args);
    request.afterResponse(events.hold());
    const setUpOf = ({ settings, firstStop, record, ...rest }: Configuration) => rest;
    // Keeping gdb keeps the symbols that it has read, and what was typed at its console.
    const keepsEngine =
      session.store.state.capabilities.includes('execution') &&
      !isFlashed(after.target) &&
      isDeepStrictEqual(setUpOf(before), setUpOf(after));
    if (keepsEngine) {
      await this.configure(after);
      this.configuration = after;
      await breakpoints.beforeRestart();
    } else {
      await this.open(after, request).catch((error: unknown) => {
        request.afterResponse(() => events.announceEnd());
        throw error;
      });
    }
    await this.start(after, request, keepsEngine);
  }
}
