import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { DebugClient } from '@vscode/debugadapter-testsupport';
import type { DebugProtocol as Dap } from '@vscode/debugprotocol';
import type { SourceLine } from '../../app/model/execution';
import { projectRoot } from './compile';

type Message = Dap.Event | Dap.Response;
export type Stopped = Dap.StoppedEvent['body'];

export interface ClientOptions {
  /** Node's arguments. By default `faultline dap`, which `npm test` builds first. */
  adapter?: string[];
  /** The whole command, for an adapter that is not started through Node. */
  command?: string[];
  env?: NodeJS.ProcessEnv;
  /** Says what is wrong with a message. `close` throws if it ever did. */
  check?: (message: Message) => string | undefined;
}

/** What VS Code says of itself. */
export const FULL_EDITOR: Dap.InitializeRequestArguments = {
  adapterID: 'faultline',
  pathFormat: 'path',
  linesStartAt1: true,
  columnsStartAt1: true,
  supportsVariableType: true,
  supportsVariablePaging: true,
  supportsMemoryReferences: true,
  supportsProgressReporting: true,
  supportsInvalidatedEvent: true,
  supportsMemoryEvent: true,
};

const KEPT_OUTPUT = 1 << 20;

/** An editor, talking to an adapter in a process of its own. */
export class DapClient extends DebugClient {
  readonly process: ChildProcessWithoutNullStreams;
  /** Everything received, in order, but for the program's output. */
  readonly messages: Message[] = [];
  /** The end of what was printed, by category. */
  readonly output: Record<string, string> = { stdout: '', console: '', important: '' };
  /** The thread of the last stop. */
  threadId = 1;
  /** The number of the last request sent. */
  lastSeq = 0;
  private readonly faults: string[] = [];
  private readonly exited: Promise<unknown[]>;
  private received = 0;

  constructor({ adapter, command, env, check }: ClientOptions = {}) {
    super('', '', 'faultline');
    const args = adapter ?? [join(projectRoot, 'dist/faultline.cjs'), 'dap'];
    const [file, ...words] = command ?? [process.execPath, ...args];
    this.process = spawn(file!, words, { env: { ...process.env, ...env } });
    this.exited = once(this.process, 'close');
    this.process.stdin.on('error', () => {});
    if (check) this.process.stderr.on('data', (data) => this.faults.push(`stderr: ${data}`));
    else this.process.stderr.resume();

    // The base class offers no other way to see every response.
    const base = this as unknown as { dispatch(json: string): void };
    const dispatch = base.dispatch.bind(this);
    base.dispatch = (json) => {
      this.note(JSON.parse(json) as Message, check);
      dispatch(json);
    };
    this.connect(this.process.stdout, this.process.stdin);
  }

  override send(command: string, args?: unknown): Promise<never> {
    this.lastSeq++;
    return super.send(command, args) as Promise<never>;
  }

  /** A request's body. */
  async ask<Response extends Dap.Response>(command: string, args?: object) {
    const response: Response = await this.send(command, args);
    return response.body as NonNullable<Response['body']>;
  }

  /** The next such event, with no time limit of its own. */
  async next<Event extends Dap.Event>(name: string): Promise<Event['body']> {
    const [event] = (await once(this, name)) as [Event];
    return event.body as Event['body'];
  }

  /** The bodies of those received so far. */
  events<Event extends Dap.Event>(name: string): Event['body'][] {
    const isIt = (message: Message) => 'event' in message && message.event === name;
    return this.messages.filter(isIt).map(({ body }) => body as Event['body']);
  }

  /** Opens a program as VS Code does, and sets the breakpoints. `run` starts it. */
  async open(request: 'launch' | 'attach', configuration: object, ...stops: SourceLine[]) {
    await this.initializeRequest(FULL_EDITOR);
    await this.send(request, { gdb: process.env.FAULTLINE_TEST_GDB, ...configuration });
    for (const file of new Set(stops.map((at) => at.file))) {
      const lines = stops.filter((at) => at.file === file).map(({ line }) => ({ line }));
      await this.breakIn(file, lines);
    }
    return this;
  }

  async breakIn(path: string, breakpoints: Dap.SourceBreakpoint[]): Promise<Dap.Breakpoint[]> {
    return (await this.setBreakpointsRequest({ source: { path }, breakpoints })).body.breakpoints;
  }

  /** Sends a request for the current thread, and waits for the stop that it leads to. */
  async until(command: string, args: object = {}): Promise<Stopped> {
    const [stopped] = await Promise.all([
      this.next<Dap.StoppedEvent>('stopped'),
      this.send(command, { threadId: this.threadId, ...args }),
    ]);
    return stopped;
  }

  run(): Promise<Stopped> {
    return this.until('configurationDone');
  }

  async finish(command = 'continue', args: object = {}): Promise<void> {
    const sent = this.send(command, { threadId: this.threadId, ...args });
    await Promise.all([this.next('terminated'), sent]);
  }

  /** Asks until every thread has its name, which on a slow machine takes more than one request. */
  async namedThreads(): Promise<Dap.Thread[]> {
    const { threads } = (await this.threadsRequest()).body;
    return threads.every(({ name }) => name.includes('(')) ? threads : this.namedThreads();
  }

  async frames(levels = 20, threadId = this.threadId): Promise<Dap.StackFrame[]> {
    return (await this.stackTraceRequest({ threadId, startFrame: 0, levels })).body.stackFrames;
  }

  async top(): Promise<Dap.StackFrame> {
    return (await this.frames(1))[0]!;
  }

  async children(
    { variablesReference }: { variablesReference: number },
    page: Partial<Dap.VariablesArguments> = {},
  ): Promise<Dap.Variable[]> {
    return (await this.variablesRequest({ variablesReference, ...page })).body.variables;
  }

  async scopes(frame?: Dap.StackFrame): Promise<Dap.Scope[]> {
    return (await this.scopesRequest({ frameId: (frame ?? (await this.top())).id })).body.scopes;
  }

  /** By name. */
  async locals(frame?: Dap.StackFrame): Promise<Record<string, Dap.Variable>> {
    const variables = await this.children((await this.scopes(frame))[0]!);
    return Object.fromEntries(variables.map((variable) => [variable.name, variable]));
  }

  /** In the innermost frame. */
  async evaluate(expression: string, context = 'watch', format?: Dap.ValueFormat) {
    const frameId = (await this.top()).id;
    return (await this.evaluateRequest({ expression, frameId, context, format })).body;
  }

  /** All that an editor asks for at a stop. */
  async refresh() {
    const [threads, frames] = await Promise.all([this.threadsRequest(), this.frames()]);
    return { threads: threads.body.threads, frames, locals: await this.locals(frames[0]) };
  }

  /** Closes the adapter's input, as an editor that quits does, and waits for it to exit. */
  async close(): Promise<void> {
    this.process.stdin.end();
    this.process.stdout.resume();
    const [code] = await this.exited;
    if (code) this.faults.push(`The adapter exited with status ${JSON.stringify(code)}`);
    if (this.faults.length > 0) throw new Error(this.faults.join('\n'));
  }

  private note(message: Message, check: ClientOptions['check']): void {
    const fault = check?.(message);
    if (fault) this.faults.push(fault);
    if (check && message.seq !== ++this.received) this.faults.push(`seq ${message.seq} is amiss`);
    const event = 'event' in message ? message.event : undefined;
    if (event === 'stopped') this.threadId = (message.body as Stopped).threadId ?? this.threadId;
    if (event !== 'output') return void this.messages.push(message);
    const { category = 'console', output } = (message as Dap.OutputEvent).body;
    this.output[category] = ((this.output[category] ?? '') + output).slice(-KEPT_OUTPUT);
  }
}
