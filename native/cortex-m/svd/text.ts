import { decodeMixed } from '../../binary/mixed-text';
import { FileSource } from '../../binary/source';

/** Enough to see past a licence. */
const HEAD_SIZE = 64 << 10;

export function decode(bytes: Uint8Array): string {
  const [first, second] = bytes;
  if (first === 0xff || second === 0) return new TextDecoder('utf-16le').decode(bytes);
  if (first === 0xfe || first === 0) return new TextDecoder('utf-16be').decode(bytes);
  // Whatever they declare, vendors' files have Windows' µ and ° in their descriptions.
  return decodeMixed(Buffer.from(bytes)).text;
}

/** By its first element or, so that a damaged one is called that, by its name. */
export function isSvdFile(path: string): boolean {
  const source = FileSource.open(path);
  try {
    const head = decode(source.read(0, HEAD_SIZE)).replace(/<!--.*?(-->|$)/gs, '');
    return /^\s*(<[?!][^>]*>\s*)*<device[\s>]/.test(head) || /\.svd$/i.test(path);
  } finally {
    source.close();
  }
}
