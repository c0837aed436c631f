import { StaleError, UserError, messageOf } from '../../app/errors';
import type { Bridge, Payload, Push, Reply, RequestName } from '../../app/ipc';
import { showError } from './messages';

const bridge = (window as unknown as { faultline: Bridge }).faultline;

/** Hears of each request, and returns what is to hear of its end, with the error if it failed. */
type Watcher = (name: RequestName, payload: unknown) => (error: string | undefined) => void;
let watcher: Watcher | undefined;

export function watchRequests(next: Watcher): void {
  watcher = next;
}

export async function request<Name extends RequestName>(
  name: Name,
  payload: Payload<Name>,
): Promise<Reply<Name>> {
  const ended = watcher?.(name, payload);
  const outcome = await bridge.request(name, payload);
  if ('value' in outcome) {
    ended?.(undefined);
    return outcome.value;
  }
  if (!outcome.stale) ended?.(outcome.error);
  throw outcome.stale ? new StaleError() : new UserError(outcome.error);
}

export function onPush(listener: (push: Push) => void): void {
  bridge.onPush(listener);
}

/** Empty for a file that is not on disk. */
export function pathOfFile(file: File): string {
  return bridge.pathOfFile(file);
}

/** For work that nobody waits for: a failure is shown as a notice. */
export function reportFailure(work: Promise<unknown> | void): void {
  work?.catch((error: unknown) => error instanceof StaleError || showError(messageOf(error)));
}

export function act<Name extends RequestName>(name: Name, payload: Payload<Name>): void {
  reportFailure(request(name, payload));
}
