import { useCallback, useState } from 'react';
import type { ProbeServerName } from '../../app/model/probe';
import type { ProbeSetup } from '../../app/model/target';
import { joinContinuedLines, joinWords, splitWords } from '../../app/shell-words';
import { request } from '../store/requests';
import { useQuery } from '../store/use-query';

export type SetupTexts = Record<keyof ProbeSetup, string>;
/** The others are the server's. */
const OF_FIRMWARE: (keyof SetupTexts)[] = ['otherPrograms', 'flashFiles'];

function textsOf(setup: ProbeSetup): SetupTexts {
  const lines = (list: string[] = []) => list.join('\n');
  return {
    otherPrograms: lines(setup.otherPrograms),
    flashFiles: lines(setup.flashFiles),
    serverArguments: joinWords(setup.serverArguments ?? []),
    afterConnect: lines(setup.afterConnect),
    afterReset: lines(setup.afterReset),
    ipAddress: setup.ipAddress ?? '',
    jlinkScript: setup.jlinkScript ?? '',
  };
}

function valueOf(name: string, text: string): string | string[] {
  if (name === 'serverArguments') return splitWords(joinContinuedLines(text));
  if (name === 'ipAddress' || name === 'jlinkScript') return text.trim();
  return text.split('\n').flatMap((line) => line.trim() || []);
}

export interface SetupForm {
  texts: SetupTexts;
  field(name: keyof SetupTexts): { value: string; onChange: (text: string) => void };
  /** Only what was edited. The workspace supplies the rest. */
  changes(): ProbeSetup;
}

/** Shows what the firmware's workspace keeps, under what has been typed over it. */
export function useSetupForm(program: string, server: ProbeServerName): SetupForm {
  const load = useCallback(() => request('probeSetup', { program, server }), [program, server]);
  const { value: saved = {} } = useQuery(load);
  const [edits, setEdits] = useState<Partial<Record<string, Partial<SetupTexts>>>>({});
  const edited = { ...edits.firmware, ...edits[server] };
  const texts = { ...textsOf(saved), ...edited };
  return {
    texts,
    field(name) {
      const owner = OF_FIRMWARE.includes(name) ? 'firmware' : server;
      const onChange = (text: string) =>
        setEdits((now) => ({ ...now, [owner]: { ...now[owner], [name]: text } }));
      return { value: texts[name], onChange };
    },
    changes: () =>
      Object.fromEntries(Object.entries(edited).map(([name, text]) => [name, valueOf(name, text)])),
  };
}
