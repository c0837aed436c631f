import { expect, it, onTestFinished, vi } from 'vitest';
import type { EngineEvent } from '../../app/engine';
import { MiConnection } from './mi/connection';
import { mi } from './mi/quoting';
import { PauseWait } from './pause-wait';
import { ThreadTable } from './thread-table';

function waitFor(threads: number) {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const gdb = new MiConnection(() => {});
  const shown: unknown[] = [];
  const emit = (event: EngineEvent) =>
    shown.push(event.type === 'busy' ? event.activity : event.type);
  const table = new ThreadTable(gdb, emit);
  for (let id = 1; id <= threads; id++) table.apply('thread-created', { id: String(id) });
  return { gdb, shown, wait: new PauseWait(gdb, table, emit) };
}

it("counts a server's silence since Pause against Stop, until the server answers", () => {
  const { wait, shown } = waitFor(1);
  wait.begin(false);
  vi.advanceTimersByTime(2000);
  expect(wait.patienceLeft()).toBe(1003);
  vi.advanceTimersByTime(2000);
  expect(shown).toEqual(['Pausing', null, 'notice']);
  expect(wait.patienceLeft()).toBe(500);
  wait.end();
  expect(shown.at(-1)).toBe('notice-outdated');
  expect(wait.patienceLeft()).toBe(3003);
});

it('shows Pause over what gdb is busy with, for as long as many threads take', () => {
  const { wait, shown, gdb } = waitFor(10_000);
  wait.begin(true);
  void gdb.send(mi`-list-features`, 'Listing');
  vi.advanceTimersByTime(15_000);
  wait.end();
  expect(shown).toEqual(['Pausing 10,000 threads', 'Listing']);
});
