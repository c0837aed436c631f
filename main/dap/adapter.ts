import { sessionHandlers } from '../session/requests';
import { Session } from '../session/session';
import { BreakpointTable } from './breakpoint-table';
import { breakpointHandlers } from './breakpoints';
import { ConsoleCommands } from './console-commands';
import { CurrentStop } from './current-stop';
import { dataBreakpointHandlers } from './data-breakpoints';
import { disassemblyHandlers } from './disassembly';
import { Editor } from './editor';
import { evaluationHandlers } from './evaluation';
import { exceptionHandlers } from './exception-info';
import { executionHandlers } from './execution';
import { interruptionHandlers } from './interruption';
import { Lifecycle } from './lifecycle';
import { memoryHandlers } from './memory';
import { moduleHandlers } from './modules';
import { Output } from './output';
import { ReadAhead } from './read-ahead';
import { RunEvents } from './run-events';
import { DapServer } from './server';
import { stackHandlers } from './stack';
import { threadHandlers } from './threads';
import { variableHandlers } from './variables';

/** What the request handlers share. */
export interface Parts {
  session: Session;
  /** The requests that the window makes of the session. */
  ask: ReturnType<typeof sessionHandlers>;
  server: DapServer;
  editor: Editor;
  stop: CurrentStop;
  readAhead: ReadAhead;
  output: Output;
  breakpoints: BreakpointTable;
  events: RunEvents;
  commands: ConsoleCommands;
}

const FEATURES = [
  breakpointHandlers,
  dataBreakpointHandlers,
  executionHandlers,
  interruptionHandlers,
  threadHandlers,
  stackHandlers,
  variableHandlers,
  evaluationHandlers,
  exceptionHandlers,
  memoryHandlers,
  disassemblyHandlers,
  moduleHandlers,
];

/** An editor that has stopped reading must not keep the adapter alive. */
const LAST_WRITE_MS = 2000;

function assemble(): Parts {
  const session = new Session();
  // The editor asks for what it draws, so a patch is only a cue, and a late one is a slow stop.
  session.store.throttleMs = 0;
  const server = new DapServer();
  const editor = new Editor(server);
  const stop = new CurrentStop(session);
  const output = new Output(session, editor, process.stdout);
  const breakpoints = new BreakpointTable(session, editor, stop);
  const ask = sessionHandlers(session);
  const readAhead = new ReadAhead(ask);
  const shared = { session, ask, server, editor, stop, readAhead, output, breakpoints };
  const events = new RunEvents(shared);
  return {
    ...shared,
    events,
    commands: new ConsoleCommands(shared),
  };
}

function exitOnceWritten(): void {
  setTimeout(() => process.exit(0), LAST_WRITE_MS);
  process.stdout.write('', () => process.exit(0));
}

/** Serves one debugging session on stdin and stdout, and exits with it. */
export function serveDap(): void {
  const parts = assemble();
  const lifecycle = new Lifecycle(parts, exitOnceWritten);
  const handlers = FEATURES.flatMap((feature) => Object.entries(feature(parts)));
  parts.server.serve(
    { ...lifecycle.handlers, ...Object.fromEntries(handlers) },
    process.stdin,
    process.stdout,
  );

  // As in the window, a fault in background work does not cost the user their session.
  process.on('unhandledRejection', (error) => console.error('faultline:', error));

  let isLeaving = false;
  const leave = () => {
    if (!isLeaving) void lifecycle.end().finally(exitOnceWritten);
    isLeaving = true;
  };
  process.stdin.on('end', leave).on('error', leave);
  process.stdout.on('error', leave);
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) process.on(signal, leave);
}
