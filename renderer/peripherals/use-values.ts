import { useCallback, useMemo, useState } from 'react';
import { reportFailure, request } from '../store/requests';
import { useSession } from '../store/session';
import { useQuery } from '../store/use-query';
import { type PeripheralRow, type RegisterPlace, registerKey } from './peripheral-rows';

type Values = Map<string, string | null>;

async function readRegisters(
  svd: string,
  generation: number,
  places: RegisterPlace[],
  onRequest: boolean,
) {
  const values: Values = new Map();
  for (const peripheral of new Set(places.map((each) => each.peripheral))) {
    const registers = places.flatMap((each) => (each.peripheral === peripheral ? each.place : []));
    const read = await request('readPeripheral', {
      generation,
      svd,
      peripheral,
      registers,
      onRequest,
    });
    registers.forEach((place, at) =>
      values.set(registerKey({ peripheral, place }), read[at] ?? null),
    );
  }
  return values;
}

/** Reads the registers that are in sight, each once for every stop. */
export function useValues(svd: string, inSight: PeripheralRow[]) {
  const generation = useSession(({ phase, generation }) =>
    phase === 'stopped' ? generation : undefined,
  );
  const known = useMemo(() => ({ generation, values: new Map() as Values }), [generation]);
  const [, setRequests] = useState(0);
  const harmless = inSight.flatMap((row) =>
    row.kind === 'peripheral' || row.register.readEffect || row.register.writeOnly
      ? []
      : registerKey(row),
  );
  const wanted = [...new Set(harmless)].join();
  const read = useCallback(
    async (keys: string[], onRequest: boolean) => {
      if (known.generation === undefined) return known;
      const places = keys
        .filter((key) => key && (onRequest || !known.values.has(key)))
        .map((key) => key.split(' ').map(Number))
        .map(([peripheral = 0, place = 0]) => ({ peripheral, place }));
      for (const [key, value] of await readRegisters(svd, known.generation, places, onRequest))
        known.values.set(key, value);
      return known;
    },
    [svd, known],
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
  return { values: shown.values, readNow: generation === undefined ? undefined : readNow };
}
