import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { MiConnection } from './connection';
import { mi } from './quoting';

it('answers a resume only once the threads are known to run', async () => {
  const connection = new MiConnection(() => {});
  const seen: string[] = [];
  connection.on('async', (name) => seen.push(name));
  const resumed = connection.send(mi`-exec-continue`).then(() => seen.push('answered'));
  connection.receive(Buffer.from('1^running\n'));
  await nextTurn();
  connection.receive(Buffer.from('*running,thread-id="all"\n'));
  await resumed;
  expect(seen).toEqual(['running', 'answered']);
});
