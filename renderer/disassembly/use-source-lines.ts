import { useMemo } from 'react';
import type { Instruction } from '../../app/model/code';
import { request } from '../store/requests';
import { useSession } from '../store/session';
import { useQuery } from '../store/use-query';

const MOST_FILES = 100;

let cache = { revision: '', files: new Map<string, Promise<string[]>>() };

function linesOf(file: string, revision: string): Promise<string[]> {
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
export function useSourceLines(instructions: Instruction[]): Map<string, string[]> | undefined {
  const revision = useSession((state) => `${state.targetSerial} ${state.sourceRevision}`);
  const files = useMemo(
    () => [...new Set(instructions.flatMap(({ file }) => file ?? []))].sort().join('\0'),
    [instructions],
  );
  const load = useMemo(
    () => async () => {
      const read = async (file: string) => [file, await linesOf(file, revision)] as const;
      return new Map(await Promise.all(files.split('\0').filter(Boolean).map(read)));
    },
    [files, revision],
  );
  return useQuery(load).value;
}
