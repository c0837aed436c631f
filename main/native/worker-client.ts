import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { StaleError, UserError, messageOf } from '../../app/errors';
import type { CoreService } from './core-service';
import type { ReadingService } from './reading-service';

export type ServiceName = 'core' | 'trace' | 'symbols' | 'firmware';

/** The way to any service that extends `ReadingService`. */
export type ReadingClient = Pick<
  WorkerClient<ReadingService>,
  'call' | 'onBusy' | 'isBusy' | 'cancel' | 'dispose'
>;

type Methods<Service> = Record<keyof Service, (...args: never[]) => unknown>;

export interface WorkerCall {
  method: string;
  args: unknown[];
}
export type WorkerMessage = { value: unknown } | { error: string } | { progress: number };

interface Pending extends WorkerCall {
  resolve(value: unknown): void;
  reject(error: Error): void;
}

const BUSY_AFTER_MS = 300;

/**
 * Calls the native engine on its own thread, one call at a time. The engine never pauses, so the
 * way to cancel is to end the thread; the next call starts another.
 */
export class WorkerClient<Service extends Methods<Service> = CoreService> {
  onBusy?: (busy: boolean) => void;
  onProgress?: (fraction: number) => void;
  /** What a new thread is told first, to be where the last one was. */
  setUp?: WorkerCall;
  private worker?: Worker;
  private readonly queue: Pending[] = [];
  private busyTimer?: NodeJS.Timeout;
  private busy = false;
  private disposed = false;

  constructor(private readonly service: ServiceName = 'core') {}

  get isBusy(): boolean {
    return this.busy;
  }

  call<Name extends keyof Service & string>(method: Name, ...args: Parameters<Service[Name]>) {
    return new Promise<Awaited<ReturnType<Service[Name]>>>((resolve, reject) => {
      if (this.disposed) throw new StaleError();
      if (this.queue.push({ method, args, resolve, reject }) === 1) this.sendNext();
    });
  }

  cancel(): void {
    void this.stop(new UserError('This was cancelled.'));
  }

  dispose(): Promise<void> {
    this.disposed = true;
    return this.stop(new StaleError());
  }

  private start(): Worker {
    const worker = new Worker(join(__dirname, 'native-worker.cjs'), { workerData: this.service });
    worker.on('message', (message: WorkerMessage) => {
      if (this.worker === worker) this.onMessage(message);
    });
    worker.on('error', (error) => {
      if (this.worker === worker)
        void this.stop(new UserError(`The native engine failed: ${messageOf(error)}`));
    });
    const reject = (error: Error) => void this.stop(error);
    if (this.setUp) this.queue.unshift({ ...this.setUp, resolve: () => {}, reject });
    return worker;
  }

  private sendNext(): void {
    if (this.queue.length === 0) return this.setIdle();
    this.worker ??= this.start();
    const { method, args } = this.queue[0]!;
    this.worker.postMessage({ method, args } satisfies WorkerCall);
    this.busyTimer ??= setTimeout(() => this.onBusy?.((this.busy = true)), BUSY_AFTER_MS);
  }

  private onMessage(message: WorkerMessage): void {
    if ('progress' in message) return this.onProgress?.(message.progress);
    const pending = this.queue.shift();
    if ('value' in message) pending?.resolve(message.value);
    else pending?.reject(new UserError(message.error));
    this.sendNext();
  }

  private setIdle(): void {
    clearTimeout(this.busyTimer);
    this.busyTimer = undefined;
    if (this.busy) this.onBusy?.((this.busy = false));
  }

  private async stop(cause: Error): Promise<void> {
    const { worker } = this;
    this.worker = undefined;
    this.setIdle();
    for (const pending of this.queue.splice(0)) pending.reject(cause);
    await worker?.terminate();
  }
}
