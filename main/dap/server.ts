import { PassThrough, type Readable, type Writable } from 'node:stream';
import { Event, Response } from '@vscode/debugadapter/lib/messages.js';
import { ProtocolServer } from '@vscode/debugadapter/lib/protocol.js';
import type { DebugProtocol } from '@vscode/debugprotocol';
import { StaleError, UserError, messageOf } from '../../app/errors';
import { Framing } from './framing';
import { type Handler, type Handlers, NotStoppedError, type Timing } from './handler';

/** A request whose work is not done. It may have been answered already, by being cancelled. */
export interface PendingRequest {
  seq: number;
  timing: Timing;
  cancel(): void;
}

const ERROR_IDS = { refused: 1, notStopped: 2, internal: 3 };

function failure(error: unknown): Pick<DebugProtocol.ErrorResponse, 'message' | 'body'> {
  const text = messageOf(error);
  const isRunning = error instanceof NotStoppedError || error instanceof StaleError;
  const kind = isRunning ? 'notStopped' : error instanceof UserError ? 'refused' : 'internal';
  // A brace in the format would be read as a variable.
  const wording = /[{}]/.test(text)
    ? { format: '{_text}', variables: { _text: text } }
    : { format: text };
  return {
    message: isRunning ? 'notStopped' : text,
    body: { error: { id: ERROR_IDS[kind], ...wording } },
  };
}

const refusal = (why: string): Handler => ({
  timing: 'urgent',
  serve: () => Promise.reject(new UserError(why)),
});

/** Gives every request exactly one response. */
export class DapServer extends ProtocolServer {
  /** Oldest first. */
  readonly pending = new Set<PendingRequest>();
  /** Settles when the requests that take turns have all been answered. */
  turn: Promise<unknown> = Promise.resolve();
  private handlers = new Map<string, Handler>();
  private output?: Writable;

  serve(handlers: Handlers, input: Readable, output: Writable): void {
    this.handlers = new Map(Object.entries(handlers));
    this.output = output;
    // Whoever owns the streams hears of their errors from them.
    this.on('error', () => {});
    this.start(new PassThrough(), output);
    const framing = new Framing();
    input.on('data', (chunk: Buffer) => {
      for (const message of framing.push(chunk)) {
        if (typeof message === 'string') this.receive(message);
        else this.ignore(message.message);
      }
    });
  }

  event<Sent extends DebugProtocol.Event>(name: string, body?: Sent['body']): void {
    this.sendEvent(new Event(name, body));
  }

  private receive(json: string): void {
    let message: Partial<Record<keyof DebugProtocol.Request, unknown>> | null;
    let flaw: string | undefined;
    try {
      message = JSON.parse(json) as typeof message;
    } catch (error) {
      // If its number can be made out, whoever waits for a response gets one.
      const [seq, command] = [/"seq": *(\d+)/, /"command": *"(\w+)"/].map(
        (at) => at.exec(json)?.[1],
      );
      message = { seq: Number(seq), command };
      flaw = `It is not JSON: ${messageOf(error)}`;
    }
    const { seq, type, command, arguments: args } = message ?? {};
    if (typeof seq !== 'number' || !Number.isSafeInteger(seq) || seq < 0)
      return this.ignore(flaw ?? 'It has no sequence number.');
    const name = typeof command === 'string' ? command : '';
    if (type !== 'request') flaw ??= 'Its type is not "request".';
    const handler = flaw ? refusal(`This message is malformed. ${flaw}`) : this.handlers.get(name);
    this.dispatch(
      { seq, type: 'request', command: name, arguments: args },
      handler ?? refusal(`Faultline does not serve the request "${name}".`),
    );
  }

  private dispatch(request: DebugProtocol.Request, handler: Handler): void {
    const { timing } = handler;
    const followUps: (() => void)[] = [];
    let isAnswered = false;
    let onAnswered = () => {};
    const answered = new Promise<void>((resolve) => (onAnswered = resolve));
    const answer = (outcome: Partial<DebugProtocol.Response>) => {
      // A response and the events that waited for it go in one write, and wake the editor once.
      const batch = followUps.length > 0 ? this.output : undefined;
      batch?.cork();
      try {
        if (!isAnswered) this.sendResponse(Object.assign(new Response(request), outcome));
        isAnswered = true;
        for (const task of followUps.splice(0)) task();
      } finally {
        batch?.uncork();
      }
      onAnswered();
    };

    void (timing === 'inTurn' ? this.turn : Promise.resolve())
      .then(() => {
        const afterResponse = (task: () => void) => void followUps.push(task);
        const context = { afterResponse, isCancelled: () => isAnswered };
        return isAnswered ? undefined : handler.serve(request.arguments, context);
      })
      .finally(() => this.pending.delete(entry))
      .then(
        (body) => answer({ body }),
        (error: unknown) => answer({ success: false, ...failure(error) }),
      );
    const cancel = () => answer({ success: false, message: 'cancelled', body: {} });
    const entry = { seq: request.seq, timing, cancel };
    this.pending.add(entry);
    if (timing === 'inTurn') this.turn = this.turn.then(() => answered);
  }

  private ignore(cause: string): void {
    const output = `A message from the editor was ignored. ${cause}\n`;
    this.event<DebugProtocol.OutputEvent>('output', { category: 'console', output });
  }
}
