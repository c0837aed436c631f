import { spawnSync } from 'node:child_process';
import { expect } from '@playwright/test';

const RUNS = 7;

// Given this variable, Node parses every root certificate before it runs a line of any script.
const { NODE_EXTRA_CA_CERTS, ...env } = process.env;

export function runOnce(command: string[]) {
  const start = performance.now();
  const options = { encoding: 'utf8', env, maxBuffer: 1 << 28 } as const;
  const { status, stdout, stderr } = spawnSync('/usr/bin/time', ['-f', '%M', ...command], options);
  const seconds = (performance.now() - start) / 1000;
  expect(status, stderr).toBe(0);
  return { seconds, megabytes: Number(stderr.trim().split('\n').at(-1)) / 1024, stdout };
}

/** The median run of each whole process. They take turns, so that a busy spell slows them all. */
export function race<const Commands extends string[][]>(...commands: Commands) {
  const rounds = Array.from({ length: RUNS }, () => commands.map(runOnce));
  return commands.map(
    (_, i) => rounds.map((round) => round[i]!).sort((a, b) => a.seconds - b.seconds)[RUNS >> 1],
  ) as { [K in keyof Commands]: ReturnType<typeof runOnce> };
}

export const cost = ({ seconds, megabytes }: ReturnType<typeof runOnce>) =>
  `${seconds.toFixed(2)} s, ${megabytes.toFixed(0)} MB`;
