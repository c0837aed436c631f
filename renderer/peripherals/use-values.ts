import { useCallback, useMemo, useState } from 'react';
import { isHarmlessToRead } from '../../app/model/peripherals';
import { reportFailure, request } from '../store/requests';
import { useSession } from '../store/session';
import { useQuery } from '../store/use-query';
import { type PeripheralRow, type RegisterPlace, registerKey } from './peripheral-rows';
import { type SvdFile, noticeEdit } from './svd';

export interface Reading {
  /** Of the stop that the values are from. */
  generation?: number;
  /** Undefined until it is read, and null if it refused. */
  valueOf: (place: RegisterPlace) => string | null | undefined;
  /** Absent while the target runs. */
  readNow?: (place: RegisterPlace) => void;
}

type Values = Map<string, string | null>;

async function readRegisters(
  file: SvdFile,
  generation: number,
  places: RegisterPlace[],
  onRequest: boolean,
) {
  const values: Values = new Map();
  for (const peripheral of new Set(places.map((each) => each.peripheral))) {
    const registers = places.flatMap((each) => (each.peripheral === peripheral ? each.place : []));
    const read = await request('readPeripheral', {
      generation,
      ...file,
      peripheral,
      registers,
      onRequest,
    }).catch(noticeEdit);
    registers.forEach((place, at) =>
      values.set(registerKey({ peripheral, place }), read[at] ?? null),
    );
  }
  return values;
}

/** Reads the registers that are in sight, each once for every stop. */
export function useValues(file: SvdFile, inSight: PeripheralRow[]): Reading {
  const generation = useSession(({ phase, generation }) =>
    phase === 'stopped' ? generation : undefined,
  );
  const known = useMemo(() => ({ generation, values: new Map() as Values }), [generation]);
  const [, setRequests] = useState(0);
  const harmless = inSight.flatMap((row) =>
    row.kind !== 'peripheral' && isHarmlessToRead(row.register) ? registerKey(row) : [],
  );
  const wanted = [...new Set(harmless)].join();
  const read = useCallback(
    async (keys: string[], onRequest: boolean) => {
      if (known.generation === undefined) return known;
      const places = keys
        .filter((key) => key && (onRequest || !known.values.has(key)))
        .map((key) => key.split(' ').map(Number))
        .map(([peripheral = 0, place = 0]) => ({ peripheral, place }));
      for (const [key, value] of await readRegisters(file, known.generation, places, onRequest))
        known.values.set(key, value);
      return known;
    },
    [file, known],
  );
  // The last stop's values stay until the new ones are in, so that nothing flickers.
  const { value: shown = known } = useQuery(
    useMemo(
      () => (generation === undefined ? undefined : () => read(wanted.split(','), false)),
      [generation, read, wanted],
    ),
  );
  const readNow = (place: RegisterPlace) =>
    reportFailure(read([registerKey(place)], true).then(() => setRequests((count) => count + 1)));
  return {
    generation: shown.generation,
    valueOf: (place) => shown.values.get(registerKey(place)),
    readNow: generation === undefined ? undefined : readNow,
  };
}
