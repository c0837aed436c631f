import { CorruptArchive } from './input';

/** A running checksum, as hash-wasm makes them. */
export interface Checksum {
  init(): unknown;
  update(bytes: Uint8Array): unknown;
  /** Most significant byte first. */
  digest(format: 'binary'): Uint8Array;
}

export const checksumMismatch = () => new CorruptArchive('a checksum does not match');

/** Compares with a checksum that is stored low byte first, and perhaps cut to its low bytes. */
export function verify(checksum: Checksum, stored: Uint8Array): void {
  const actual = checksum.digest('binary').reverse();
  if (!stored.every((byte, index) => byte === actual[index])) throw checksumMismatch();
}

export function verifyBytes(checksum: Checksum, bytes: Uint8Array, stored: Uint8Array): void {
  checksum.init();
  checksum.update(bytes);
  verify(checksum, stored);
}
