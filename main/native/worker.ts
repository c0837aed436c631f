// The entry point of the thread that the native engine runs on.
import { parentPort } from 'node:worker_threads';
import { UserError, messageOf } from '../../app/errors';
import { CoreService } from './core-service';
import type { WorkerCall, WorkerMessage } from './worker-client';

const port = parentPort!;
const send = (message: WorkerMessage) => port.postMessage(message);
const service = new CoreService((progress) => send({ progress }));

async function serve({ method, args }: WorkerCall): Promise<void> {
  try {
    const value: unknown = await Reflect.apply(service[method], service, args);
    send({ value });
  } catch (error) {
    const cause = messageOf(error);
    send({ error: error instanceof UserError ? cause : `The native engine failed: ${cause}` });
  }
}

port.on('message', (call: WorkerCall) => void serve(call));
