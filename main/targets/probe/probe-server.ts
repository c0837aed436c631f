import { UserError } from '../../../app/errors';
import type { ProbeTarget } from '../../../app/model/target';

export interface ServerRequest extends Omit<ProbeTarget, 'kind' | 'program'> {
  /** Asks the server not to halt the processor by itself, so that its state can be seen first. */
  keepRunning?: boolean;
}

/** How to start one kind of server. */
export interface Launcher {
  /** The best name first. */
  executables: string[];
  /** Where else than on the PATH it is installed. A last `*` stands for a version. */
  folders: string[];
  install: string;
  /** Refuses a device, or anything else, that the server could not take. */
  check(request: ServerRequest): void;
  /** The user's arguments that would move the server, or open it to the network. */
  reserved: RegExp;
  /** The first port is gdb's. */
  portCount: number;
  arguments(request: ServerRequest, ports: number[]): string[];
  /** Its group `port` is for a server whose scripts may choose another. */
  ready: RegExp;
  /** How long after it says so that it is really ready. */
  settleMs?: number;
  /** The first whose pattern is in the log explains a failure to start. */
  failures: [RegExp, (request: ServerRequest, found: RegExpExecArray) => string][];
}

/** A server's `monitor` commands, and its habits. */
export interface Dialect {
  resetAndHalt: string;
  onConnect?: string;
  /** For a server that would overwrite DEMCR with its own idea of it. */
  catchFaults?: (on: boolean) => string;
  /** Detaching need not resume the processor, and gives no chance to see whether it did. */
  resume?: string;
  cannotDetach?: boolean;
  /** Keeps it from resuming the processor as it exits. */
  stayHalted?: string;
  /** It resumes the processor when its last client leaves, and cannot be told not to. */
  resumesByItself?: boolean;
  /** Prints whether the probe uses SWD or JTAG. */
  showTransport?: string;
  /** It may have been started so that it answers a read that failed with zeros. */
  mayHideBusErrors?: boolean;
  /** Its memory is empty until the firmware is loaded, and detaching resumes it. */
  isEmulator?: boolean;
}

export interface ProbeServer extends Dialect {
  launcher?: Launcher;
}

export const PLAIN_NAME = /^\w[\w .+()/-]*$/;

export const deviceLike =
  (pattern: RegExp, advice: string) =>
  ({ device }: ServerRequest): void => {
    if (!pattern.test(device)) throw new UserError(advice);
  };

export const when = (value: unknown, ...words: string[]) => (value ? words : []);
