import type { Instruction } from '../../app/model/code';
import { request } from '../store/requests';
import { useSession } from '../store/session';

const MOST_FILES = 100;

let cache = { revision: '', files: new Map<string, Promise<string[]>>() };

function linesOf(file: string): Promise<string[]> {
  const { targetSerial, sourceRevision } = useSession.getState();
  const revision = `${targetSerial} ${sourceRevision}`;
  if (revision !== cache.revision || cache.files.size > MOST_FILES)
    cache = { revision, files: new Map() };
  const lines =
    cache.files.get(file) ??
    request('readSource', file).then(
      (source) => ('text' in source ? source.text.split(/\r\n?|\n/) : []),
      () => [],
    );
  cache.files.set(file, lines);
  return lines;
}

/** The text of the files that the instructions come from. One that is missing has no lines. */
export async function sourcesOf(instructions: Instruction[]): Promise<Map<string, string[]>> {
  const files = [...new Set(instructions.flatMap(({ file }) => file ?? []))];
  return new Map(
    await Promise.all(files.map(async (file) => [file, await linesOf(file)] as const)),
  );
}
