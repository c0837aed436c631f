import { basename } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { UserError } from '../../../app/errors';
import { joinWords } from '../../../app/shell-words';
import { checkServerAddress } from '../../gdb/process-control';
import { ServerProcess, freePorts } from '../server-process';
import { requireExecutable } from './find-server';
import type { Launcher, ServerRequest } from './probe-server';
import { SERVERS } from './servers';

/** A probe may first update its own firmware. */
const START_DEADLINE_MS = 60_000;
const KEPT_LINES = 200;
/** What a server said any earlier is not why it died. */
const LAST_WORDS_MS = 2000;

export interface StartedServer {
  address: string;
  /** Settles, with a sentence, only if the server ends without being told to. */
  died: Promise<string>;
  stop(): Promise<void>;
  /** Why it turned gdb away, if its log says. That is complete only once it has stopped. */
  explainRejection?(): string | undefined;
}

/** Makes every check that needs no probe, and returns the server's program if it has one. */
export function checkRequest(request: ServerRequest): string | undefined {
  const { launcher } = SERVERS[request.server];
  if (!launcher) return void checkServerAddress(request.device);
  launcher.check(request);
  const reserved = request.serverArguments?.find((word) => launcher.reserved.test(word));
  if (reserved !== undefined) {
    throw new UserError(
      `Faultline chooses the server's ports, and keeps it on this machine. Remove ${reserved} from its arguments, or start it yourself and connect to it as a running server.`,
    );
  }
  if (request.serial && !/^\w[\w.:-]*$/.test(request.serial)) {
    throw new UserError(
      `"${request.serial}" is not a probe's serial number. Copy it from the probe, or leave it out.`,
    );
  }
  return requireExecutable(launcher, request.executable);
}

type Log = { line: string; time: number }[];

function explainFailure(launcher: Launcher, request: ServerRequest, log: Log) {
  const text = log.map(({ line }) => line).join('\n');
  for (const [pattern, explain] of launcher.failures) {
    const found = pattern.exec(text);
    if (found) return explain(request, found);
  }
  return undefined;
}

function lastWords(log: Log, since = 0): string {
  const lines = log.filter(({ time }) => time >= since).map(({ line }) => line);
  const line =
    lines.findLast((each) => /error|fatal/i.test(each)) ?? lines.findLast((each) => each.trim());
  return line ? ` It said "${line.trim().slice(0, 300)}".` : '';
}

/** Starts a probe's server on free loopback ports, and waits until gdb may connect. */
export async function startServer(
  request: ServerRequest,
  onLine: (line: string) => void,
  signal: AbortSignal,
): Promise<StartedServer> {
  const executable = checkRequest(request);
  const { launcher } = SERVERS[request.server];
  if (!launcher || !executable)
    return { address: request.device, died: new Promise(() => {}), stop: () => Promise.resolve() };

  const ports = await freePorts(launcher.portCount);
  const command = [executable, ...launcher.arguments(request, ports)];
  const name = basename(executable);
  const log: Log = [];
  onLine(`$ ${joinWords(command)}`);
  let port: string | undefined;
  let isReady = () => {};
  const ready = new Promise<void>((resolve) => (isReady = resolve));
  const server = new ServerProcess(
    command,
    (line) => {
      if (log.push({ line, time: performance.now() }) > KEPT_LINES) log.shift();
      onLine(line);
    },
    // J-Link's ready line has no line break until gdb has connected.
    (output) => {
      const found = launcher.ready.exec(output);
      port ??= found?.groups?.port;
      if (found) isReady();
    },
  );

  const waiting = new AbortController();
  const cancel = () => waiting.abort();
  signal.addEventListener('abort', cancel);
  try {
    signal.throwIfAborted();
    const failure = await Promise.race([
      ready.then(() => delay(launcher.settleMs ?? 0, undefined)),
      server.exited.then((how) => `${how} before it was ready`),
      delay(START_DEADLINE_MS, 'was not ready after a minute', { signal: waiting.signal }),
    ]);
    if (failure) {
      throw new UserError(
        explainFailure(launcher, request, log) ?? `${name} ${failure}.${lastWords(log)}`,
      );
    }
  } catch (error) {
    await server.stop();
    throw error;
  } finally {
    signal.removeEventListener('abort', cancel);
    cancel();
  }

  let isStopping = false;
  log.length = 0;
  return {
    address: `127.0.0.1:${port ?? ports[0]}`,
    died: new Promise((resolve) => {
      void server.exited.then((how) => {
        const words = lastWords(log, performance.now() - LAST_WORDS_MS);
        if (!isStopping) resolve(`${name} ${how} while it was in use.${words}`);
      });
    }),
    stop: () => ((isStopping = true), server.stop()),
    explainRejection: () => explainFailure(launcher, request, log),
  };
}
