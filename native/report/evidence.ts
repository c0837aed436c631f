import type { CoreProcess } from '../core/core-process';
import type { Registers } from '../machine';
import type { Stack } from '../unwind/stack';
import type { Signal } from './signals';

/** What a reading may go by. The registers and the stack are the crashing thread's. */
export interface Evidence {
  process: CoreProcess;
  signal: Signal;
  registers: Registers;
  stack: Stack;
}
