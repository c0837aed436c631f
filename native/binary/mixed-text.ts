const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

const utf8 = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

/** A character of UTF-8 beyond ASCII, or else one stray byte, in text of one byte a character. */
const BEYOND_ASCII =
  /(?:[\xc2-\xdf]|\xe0[\xa0-\xbf]|\xed[\x80-\x9f]|[\xe1-\xec\xee\xef][\x80-\xbf]|(?:\xf0[\x90-\xbf]|[\xf1-\xf3][\x80-\xbf]|\xf4[\x80-\x8f])[\x80-\xbf])[\x80-\xbf]|[\x80-\xff]/g;

/** Latin-1 has Â, Ã, â, ï and ð before letters only, whereas `ß“` and `É»` do pass for UTF-8. */
const SURELY_UTF8 = /^[\xc2\xc3\xe2\xef\xf0]/;

/** Node's own decoder for Windows' Latin-1 has been plain Latin-1 in some releases. */
const asLatin1 = (bytes: string) =>
  bytes.replace(/[\x80-\x9f]/g, (byte) => WINDOWS_1252[byte.charCodeAt(0) - 0x80]!);

/** Reads UTF-8, Latin-1, or the mixture that editing in both leaves. */
export function decodeMixed(bytes: Buffer): { text: string; encoding: 'UTF-8' | 'Latin-1' } {
  try {
    return { text: utf8.decode(bytes), encoding: 'UTF-8' };
  } catch {
    const raw = bytes.toString('latin1');
    let lead = 0;
    for (const [piece] of raw.matchAll(BEYOND_ASCII)) lead += piece.length > 1 ? 1 : -1;
    const isUtf8 = (piece: string) => piece.length > 1 && (lead >= 0 || SURELY_UTF8.test(piece));
    const text = raw.replace(BEYOND_ASCII, (piece) =>
      isUtf8(piece) ? Buffer.from(piece, 'latin1').toString() : asLatin1(piece),
    );
    return { text, encoding: lead >= 0 ? 'UTF-8' : 'Latin-1' };
  }
}
