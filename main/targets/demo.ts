import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, parse } from 'node:path';
import { promisify } from 'node:util';
import { UserError, messageOf } from '../../app/errors';
import type { SourceLine } from '../../app/model/execution';
import { findOnPath } from './search-path';

/** Compiles the user's copy of a sample, which is theirs to edit. Its headers follow its source. */
export async function compileDemo(
  assets: string,
  userData: string,
  sources: string[],
  flags: string[],
  signal: AbortSignal,
  crossCompiler?: string,
): Promise<{ program: string; file: string }> {
  const { dir, name, ext, base } = parse(sources[0]!);
  const [language, ...compilers] =
    ext === '.c' ? ['C', 'gcc', 'clang', 'cc'] : ['C++', 'g++', 'clang++', 'c++'];
  const compiler = crossCompiler ?? compilers.map(findOnPath).find(Boolean);
  if (!compiler) {
    throw new UserError(
      `The demo needs a ${language} compiler. Install ${compilers[0]} or ${compilers[1]}.`,
    );
  }
  const folder = join(userData, 'demo');
  const [file, program] = [join(folder, dir, base), join(folder, dir, name)];
  mkdirSync(join(folder, dir), { recursive: true });
  for (const source of sources.filter((each) => !existsSync(join(folder, each))))
    writeFileSync(join(folder, source), readFileSync(join(assets, 'demo', source)));
  try {
    // From its folder, so that gdb's console names it briefly.
    const options = { cwd: join(folder, dir), signal };
    await promisify(execFile)(compiler, ['-g', '-O0', ...flags, base, '-o', name], options);
  } catch (error) {
    const cause = /error: .*/.exec(messageOf(error))?.[0] ?? messageOf(error);
    throw new UserError(`The demo did not compile (${cause}). Delete ${file} to get a fresh copy.`);
  }
  return { program, file };
}

export async function buildDemo(
  assets: string,
  userData: string,
  signal: AbortSignal,
): Promise<{ program: string; firstStop?: SourceLine }> {
  const flags = ['-std=c++17', '-pthread'];
  const { program, file } = await compileDemo(assets, userData, ['warehouse.cpp'], flags, signal);
  const line =
    readFileSync(file, 'utf8')
      .split('\n')
      .findIndex((text) => text.includes('revenue_ +=')) + 1;
  return { program, firstStop: line ? { file, line } : undefined };
}
