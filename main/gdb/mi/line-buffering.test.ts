import { expect, onTestFinished, test } from 'vitest';
import { GdbProcess } from '../gdb-process';
import { bufferLines } from './line-buffering';
import { cli, mi, python } from './quoting';

test('gdb reads and writes whole lines, of any length', async () => {
  const process = new GdbProcess('gdb');
  onTestFinished(() => process.terminate());
  const gdb = process.connection;
  await bufferLines(gdb, process.miTerminal.path);
  const systemCalls = async () => {
    const { output } = await gdb.request(python("print(open('/proc/self/io').read())", ''));
    const [, reads, writes] = /syscr: (\d+)\s+syscw: (\d+)/.exec(output)!;
    return Number(reads) + Number(writes);
  };

  const long = 'x'.repeat(100_000);
  const before = await systemCalls();
  expect((await gdb.request(cli(`echo ${long}`))).output).toBe(long);
  expect(await gdb.send(mi`-data-evaluate-expression ${'6 * 7'}`)).toEqual({ value: '42' });
  expect((await systemCalls()) - before).toBeLessThan(long.length / 50);
});
