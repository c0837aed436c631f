import { least } from '../../app/model/machine';
import type { AddressRange } from '../../native/binary/search';
import type { TargetLink } from './link';

/** Progress is told, and a cancellation noticed, after each piece. */
const PIECE_SIZE = 16n << 10n;
/** A link that is refused has tried pieces of twice this size. */
const FIRST_HALF = 128n;
/** The smallest region that an MPU protects. */
const SHORTEST_HOP = 32n;
/** Near readable memory a hole is probed closely. Far from it, there is likely none at all. */
const [NEAR, NEAR_HOP, FAR_HOP] = [4096n, 128n, 1024n];

export interface Run {
  address: bigint;
  bytes: Uint8Array;
}

/** Reads all that a server gives of a range, which may begin, end or have holes at any byte. */
export class RunReader {
  /**
   * @param landmarks Where something readable is likely to begin, which no hop passes over.
   * @param onProgress Gets each address that has been reached, and may throw to cancel.
   */
  constructor(
    private readonly link: TargetLink,
    private readonly landmarks: bigint[],
    private readonly onProgress: (address: bigint) => void,
  ) {}

  async read({ start, end }: AddressRange): Promise<Run[]> {
    const runs: Run[] = [];
    for (let address = start; address < end;) {
      const bytes = await this.runAt(address, end);
      if (bytes.length > 0) runs.push({ address, bytes });
      address = await this.endOfHole(address + BigInt(bytes.length), end);
    }
    return runs;
  }

  private async runAt(start: bigint, end: bigint): Promise<Uint8Array> {
    const pieces: Uint8Array[] = [];
    // A server may refuse the whole of a read for its last byte, so the size is halved to find that.
    for (let at = start, size = PIECE_SIZE; at < end && size > 0n;) {
      const wanted = least(size, end - at);
      const bytes = await this.link.read(at, Number(wanted));
      pieces.push(bytes);
      this.onProgress((at += BigInt(bytes.length)));
      if (bytes.length === Number(wanted)) continue;
      const isAtHole = size === PIECE_SIZE && !(await this.isReadable(at));
      size = isAtHole ? 0n : least(wanted / 2n, FIRST_HALF);
    }
    return Buffer.concat(pieces);
  }

  private async endOfHole(start: bigint, end: bigint): Promise<bigint> {
    let [refused, readable] = [start, start];
    for (let hop = SHORTEST_HOP; readable === refused; hop *= 2n) {
      if (refused >= end - 1n) return end;
      hop = least(hop, refused - start < NEAR ? NEAR_HOP : FAR_HOP);
      const ahead = this.landmarks.filter((landmark) => landmark > refused);
      readable = least((refused + hop) & -hop, end - 1n, ...ahead);
      if (!(await this.isReadable(readable))) this.onProgress((refused = readable));
    }
    // Most holes end where the probe fell, on a round address.
    for (let middle = readable - 1n; middle > refused; middle = (refused + readable) / 2n) {
      if (await this.isReadable(middle)) readable = middle;
      else refused = middle;
    }
    return readable;
  }

  private async isReadable(address: bigint): Promise<boolean> {
    return (await this.link.read(address, 1)).length > 0;
  }
}
