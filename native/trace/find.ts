import { UserError } from '../../app/errors';
import type { FindKind } from '../../app/model/tracing';
import type { Test } from './filter';
import type { Site } from './site';
import type { Trace } from './trace';

function wholeNumber(text: string, name: string): number {
  if (/^\d+$/.test(text)) return Number(text);
  throw new UserError(`Type the number of the ${name} to find.`);
}

/** A number, or a function with an optional offset. */
function addressOf({ process }: Trace, text: string): bigint {
  const [, base = '', offset = '0'] =
    /^\*?\s*([\w.$]+)\s*(?:\+\s*(\d+|0x[\da-f]+))?$/i.exec(text.trim()) ?? [];
  const address = /^(\d+|0x[\da-f]+)$/i.test(base)
    ? BigInt(base)
    : process.program.addressOfSymbol(base);
  if (address !== undefined) return address + BigInt(offset);
  throw new UserError(`"${text.trim()}" is not an address. Write one as 0x401136, or as main+4.`);
}

function siteTest(trace: Trace, kind: Exclude<FindKind, 'frame'>, text: string) {
  if (kind === 'tracepoint') {
    const number = wholeNumber(text, kind);
    return (site: Site) => site.tracepoint === number;
  }
  if (kind === 'pc') {
    const address = addressOf(trace, text);
    return (site: Site) => site.pc === address;
  }
  if (kind === 'line') {
    const [, file = '', line] = /^(?:(.+):)?(\d+)$/.exec(text) ?? [];
    if (!line) throw new UserError('Type a line, as 42 or as main.c:42.');
    return (site: Site) => {
      const place = trace.placeAt(site.pc);
      const isInFile = !file || place.file === file || !!place.file?.endsWith(`/${file}`);
      return isInFile && place.line === Number(line);
    };
  }
  const ends = text.split(/,|\.\./);
  if (ends.length !== 2)
    throw new UserError('Type the first and the last address, with a comma between.');
  const [first, last] = ends.map((end) => addressOf(trace, end)) as [bigint, bigint];
  return (site: Site) => (site.pc >= first && site.pc <= last) === (kind === 'inside');
}

/** What gdb's `tfind` can look for. Throws a UserError for text that says no such thing. */
export function findTest(trace: Trace, kind: FindKind, text: string): Test {
  if (kind === 'frame') {
    const wanted = wholeNumber(text.trim(), kind);
    return (frame) => frame === wanted;
  }
  const sites = new Set(trace.sites.all.filter(siteTest(trace, kind, text.trim())));
  return (frame) => sites.has(trace.siteOf(frame));
}
