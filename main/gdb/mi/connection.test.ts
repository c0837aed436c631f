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

it.each([
  ['1^done\n=breakpoint-modified\n', ['answered', 'breakpoint-modified']],
  ['1^error,msg="no"\n*stopped\n', ['answered', 'stopped']],
  ['1^running\n*running\n*stopped\n', ['running', 'answered', 'stopped']],
])("keeps gdb's order when %j comes in one read", async (text, order) => {
  const connection = new MiConnection(() => {});
  const seen: string[] = [];
  connection.on('async', (name) => seen.push(name));
  void connection.attempt(mi`-any`).then(() => seen.push('answered'));
  connection.receive(Buffer.from(text));
  await nextTurn();
  expect(seen).toEqual(order);
});

it('reads what gdb said last before it closes', async () => {
  const connection = new MiConnection(() => {});
  const answers = [connection.send(mi`-one`), connection.send(mi`-two`)];
  connection.receive(Buffer.from('1^done,n="1"\n2^done,n="2"\n'));
  connection.close(new Error('gdb quit.'));
  expect(await Promise.all(answers)).toEqual([{ n: '1' }, { n: '2' }]);
});
