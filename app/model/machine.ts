export const REGISTER_GROUPS = ['general', 'float', 'vector', 'bounds', 'system'] as const;

export interface Register {
  name: string;
  group: (typeof REGISTER_GROUPS)[number];
  /** In bytes. */
  size: number;
  /** All its bits as one number, in hex. Absent if the frame did not save it. */
  value?: string;
}

/** Readable bytes in a row. What lies between two runs cannot be read. */
export interface MemoryRun {
  address: string;
  bytes: Uint8Array;
}

export const hexAddress = (address: bigint): string => `0x${address.toString(16)}`;

const PAGE_SIZE = 4096n;
const END_OF_MEMORY = 1n << 64n;

/** Cuts a range at page boundaries, which is where memory turns readable or unreadable. */
export function pagesOf(address: bigint, length: number): [address: bigint, length: number][] {
  const least = (a: bigint, b: bigint) => (a < b ? a : b);
  const end = least(address + BigInt(length), END_OF_MEMORY);
  const pages: [bigint, number][] = [];
  for (let start = address; start < end;) {
    const next = least((start & -PAGE_SIZE) + PAGE_SIZE, end);
    pages.push([start, Number(next - start)]);
    start = next;
  }
  return pages;
}
