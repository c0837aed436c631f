import { StaleError, UserError, messageOf } from '../../app/errors';
import type { Bridge, Payload, Push, Reply, RequestName } from '../../app/ipc';
import { showError } from './messages';

const bridge = (window as unknown as { faultline: Bridge }).faultline;

export async function request<Name extends RequestName>(
  name: Name,
  payload: Payload<Name>,
): Promise<Reply<Name>> {
  const outcome = await bridge.request(name, payload);
  if ('value' in outcome) return outcome.value;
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
