/** The last bytes of a stream. They are copied in, as a kept piece would pin the pool it lies in. */
export class Scrollback {
  private readonly ring: Uint8Array;
  private written = 0;

  constructor(capacity: number) {
    this.ring = new Uint8Array(capacity);
  }

  append(data: Uint8Array): void {
    const { ring } = this;
    const kept = data.subarray(-ring.length);
    const at = this.written % ring.length;
    ring.set(kept.subarray(0, ring.length - at), at);
    ring.set(kept.subarray(ring.length - at));
    this.written += kept.length;
  }

  clear(): void {
    this.written = 0;
  }

  read(): Uint8Array {
    const { ring, written } = this;
    if (written <= ring.length) return ring.slice(0, written);
    const at = written % ring.length;
    return new Uint8Array(Buffer.concat([ring.subarray(at), ring.subarray(0, at)]));
  }
}
