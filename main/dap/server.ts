import type { Readable, Writable } from 'node:stream';
import { Event, Response } from '@vscode/debugadapter/lib/messages.js';
import { ProtocolServer } from '@vscode/debugadapter/lib/protocol.js';
import type { DebugProtocol } from '@vscode/debugprotocol';
import { UserError, messageOf } from '../../app/errors';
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
  const isRunning = error instanceof NotStoppedError;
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

/** Gives every request exactly one response. */
export class DapServer extends ProtocolServer {
  /** Oldest first. */
  readonly pending = new Set<PendingRequest>();
  /** Settles when the requests that take turns have all been answered. */
  turn: Promise<unknown> = Promise.resolve();
  private handlers = new Map<string, Handler>();

  serve(handlers: Handlers, input: Readable, output: Writable): void {
    this.handlers = new Map(Object.entries(handlers));
    this.on('error', ({ body }: DebugProtocol.Event) => {
      if (output.writable) this.ignore(String(body));
    });
    this.start(input, output);
  }

  event<Sent extends DebugProtocol.Event>(name: string, body?: Sent['body']): void {
    this.sendEvent(new Event(name, body));
  }

  protected override dispatchRequest(request: DebugProtocol.Request): void {
    const { seq } = request;
    if (!Number.isSafeInteger(seq) || seq < 0) return this.ignore('It has no sequence number.');
    const command = typeof request.command === 'string' ? request.command : '';
    const handler = this.handlers.get(command);
    const followUps: (() => void)[] = [];
    let isAnswered = false;
    let onAnswered = () => {};
    const answered = new Promise<void>((resolve) => (onAnswered = resolve));
    const answer = (outcome: Partial<DebugProtocol.Response>) => {
      if (!isAnswered)
        this.sendResponse(Object.assign(new Response({ ...request, command }), outcome));
      isAnswered = true;
      for (const task of followUps.splice(0)) task();
      onAnswered();
    };

    const timing = handler?.timing ?? 'urgent';
    void (timing === 'inTurn' ? this.turn : Promise.resolve())
      .then(() => {
        if (!handler) throw new UserError(`Faultline does not serve the request "${command}".`);
        const afterResponse = (task: () => void) => void followUps.push(task);
        return isAnswered ? undefined : handler.serve(request.arguments, { afterResponse });
      })
      .finally(() => this.pending.delete(entry))
      .then(
        (body) => answer({ body }),
        (error: unknown) => answer({ success: false, ...failure(error) }),
      );
    const cancel = () => answer({ success: false, message: 'cancelled', body: {} });
    const entry = { seq, timing, cancel };
    this.pending.add(entry);
    if (timing === 'inTurn') this.turn = this.turn.then(() => answered);
  }

  private ignore(cause: string): void {
    const output = `A message from the editor was ignored. ${cause}\n`;
    this.event<DebugProtocol.OutputEvent>('output', { category: 'console', output });
  }
}
