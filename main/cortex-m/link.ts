/** A halted Cortex-M, live or saved. */
export interface TargetLink {
  /** The registers that can be read without running anything, in lower case, with s0 to s31. */
  readonly offered: string[];
  /** The one that is asked for, and any others that came with it. Undefined if it cannot be had. */
  registers(name: string): Promise<Map<string, bigint | undefined>>;
  /** The readable prefix of a range. */
  read(address: bigint, length: number): Promise<Uint8Array>;
}
