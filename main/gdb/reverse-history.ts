import type { HistoryEntry, HistoryKind, RecordingExtent } from '../../app/model/recording';

/** Reads `info record`, for which MI has no command. */
export function parseExtent(output: string): RecordingExtent {
  const number = (pattern: RegExp) => {
    const digits = pattern.exec(output)?.[1];
    return digits === undefined ? undefined : Number(digits);
  };
  return {
    first: number(/Lowest recorded instruction number is (\d+)/) ?? 1,
    last: number(/(?:Highest recorded instruction number is|Recorded) (\d+)/) ?? 0,
    position: number(/(?:Current instruction number is|At instruction) (\d+)/),
    limit: number(/Max logged instructions is (\d+)/),
    calls: number(/ in (\d+) functions/),
  };
}

function parseInstruction(number: number, rest: string): HistoryEntry {
  const [, place, text] = /^.{0,3}?(0x[\da-f]+(?: <.*>)?):\t(.*)/.exec(rest) ?? [];
  if (!place || !text) return { number, depth: 0, text: rest.trim(), place: '' };
  return { number, instruction: number, depth: 0, text, place: place.replace(/^0x0+\B/, '0x') };
}

function parseCall(number: number, rest: string): HistoryEntry {
  const [name = '', ...details] = rest.split('\t');
  const first = details.find((detail) => detail.startsWith('inst '));
  return {
    number,
    instruction: first ? parseInt(first.slice('inst '.length)) : undefined,
    depth: (name.length - name.trimStart().length) >> 1,
    text: name.trim(),
    place: details.find((detail) => detail.startsWith('at '))?.slice('at '.length) ?? '',
  };
}

/** Reads `record instruction-history`, or `record function-call-history /ilc`. */
export function parseHistory(kind: HistoryKind, output: string): HistoryEntry[] {
  const parse = kind === 'calls' ? parseCall : parseInstruction;
  return [...output.matchAll(/^(\d+)\t(.*)$/gm)].map(([, number, rest = '']) =>
    parse(Number(number), rest),
  );
}
