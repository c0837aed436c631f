import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { UserError, messageOf } from '../../app/errors';
import type { SourceLine } from '../../app/model/execution';
import { findOnPath } from './search-path';

/** Compiles the user's copy of the sample, which is theirs to edit. */
export async function buildDemo(
  assets: string,
  userData: string,
  signal: AbortSignal,
): Promise<{ program: string; firstStop?: SourceLine }> {
  const compiler = ['g++', 'clang++', 'c++'].map(findOnPath).find(Boolean);
  if (!compiler) throw new UserError('The demo needs a C++ compiler. Install g++ or clang++.');
  const folder = join(userData, 'demo');
  const [file, program] = [join(folder, 'warehouse.cpp'), join(folder, 'warehouse')];
  mkdirSync(folder, { recursive: true });
  if (!existsSync(file)) writeFileSync(file, readFileSync(join(assets, 'demo/warehouse.cpp')));
  try {
    await promisify(execFile)(
      compiler,
      ['-std=c++17', '-g', '-O0', '-pthread', file, '-o', program],
      { signal },
    );
  } catch (error) {
    const cause = /error: .*/.exec(messageOf(error))?.[0] ?? messageOf(error);
    throw new UserError(`The demo did not compile (${cause}). Delete ${file} to get a fresh copy.`);
  }
  const line =
    readFileSync(file, 'utf8')
      .split('\n')
      .findIndex((text) => text.includes('revenue_ +=')) + 1;
  return { program, firstStop: line ? { file, line } : undefined };
}
