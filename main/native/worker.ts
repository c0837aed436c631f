// The entry point of the thread that the native engine runs on.
import { parentPort, workerData } from 'node:worker_threads';
import { UserError, messageOf } from '../../app/errors';
import { FirmwareHost } from '../cortex-m/firmware-host';
import { CoreService } from './core-service';
import { SymbolService } from './symbol-service';
import { TraceService } from './trace-service';
import type { ServiceName, WorkerCall, WorkerMessage } from './worker-client';

const port = parentPort!;
const send = (message: WorkerMessage) => port.postMessage(message);
const SERVICES = {
  core: () => new CoreService((progress) => send({ progress })),
  trace: () => new TraceService(),
  symbols: () => new SymbolService(),
  firmware: () => new FirmwareHost(),
};
const service = SERVICES[workerData as ServiceName]();

async function serve({ method, args }: WorkerCall): Promise<void> {
  try {
    const value: unknown = await Reflect.apply(
      Reflect.get(service, method) as () => unknown,
      service,
      args,
    );
    send({ value });
  } catch (error) {
    const cause = messageOf(error);
    send({ error: error instanceof UserError ? cause : `The native engine failed: ${cause}` });
  }
}

port.on('message', (call: WorkerCall) => void serve(call));
