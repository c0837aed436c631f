export const RecordType = { data: 0, end: 1, segment: 2, segmentStart: 3, upper: 4, start: 5 };
const OVERHEAD = 5;

/** What can be wrong with a line. Restoring memory and flashing each have their own words for it. */
export type Flaw = 'colon' | 'digits' | 'length' | 'checksum' | 'type';

/** Takes the lines of an Intel HEX file in order. */
export class IntelHexReader {
  hasEnded = false;
  private base = 0;

  constructor(private readonly onData: (address: number, bytes: Uint8Array) => void) {}

  take(line: string): Flaw | undefined {
    if (!line.startsWith(':')) return 'colon';
    const record = Buffer.from(line.slice(1), 'hex');
    if (2 * record.length !== line.length - 1) return 'digits';
    if (record.length !== record[0]! + OVERHEAD) return 'length';
    if (record.reduce((sum, byte) => sum + byte, 0) & 0xff) return 'checksum';
    const [type, bytes] = [record[3], record.subarray(4, -1)];
    const isBase = type === RecordType.segment || type === RecordType.upper;
    // Files are often joined end to end, such as a boot loader's and its application's.
    this.hasEnded = type === RecordType.end;
    if (this.hasEnded) this.base = 0;
    else if (type === RecordType.data) this.onData(this.base + record.readUInt16BE(1), bytes);
    else if (isBase && bytes.length === 2)
      this.base = bytes.readUInt16BE() * (type === RecordType.segment ? 0x10 : 0x10000);
    else if (type !== RecordType.segmentStart && type !== RecordType.start) return 'type';
    return undefined;
  }
}
