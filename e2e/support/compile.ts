import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, parse } from 'node:path';

export const projectRoot = join(import.meta.dirname, '../..');

export const fixture = (name: string) => join(projectRoot, 'e2e/fixtures', name);

const made: string[] = [];
process.on('exit', () => made.forEach((path) => fs.rmSync(path, { recursive: true, force: true })));

/** An empty folder that is deleted when the test process ends. */
export function scratchFolder(): string {
  const folder = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'faultline-test-')));
  made.push(folder);
  return folder;
}

interface Build {
  flags?: string[];
  compiler?: string;
}

export function compileTo(output: string, source: string, { flags = [], compiler }: Build = {}) {
  const command = compiler ?? (source.endsWith('.cpp') ? 'g++' : 'gcc');
  execFileSync(command, ['-g', '-O0', source, '-o', output, ...flags]);
  return output;
}

/** Test files run side by side, so none may see a half-written program, or replace one in use. */
export function builtOnce(output: string, buildTo: (path: string) => unknown): string {
  if (fs.existsSync(output)) return output;
  const built = `${output}.${process.pid}`;
  fs.mkdirSync(dirname(output), { recursive: true });
  buildTo(built);
  try {
    fs.linkSync(built, output);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
  }
  fs.rmSync(built);
  return output;
}

/** Builds a file of e2e/fixtures, once for each text and set of flags. */
export function compile(name: string, build: Build = {}): string {
  const source = fixture(name);
  const inputs = JSON.stringify([source, fs.readFileSync(source, 'latin1'), build]);
  const key = createHash('sha256').update(inputs).digest('hex').slice(0, 12);
  const folder = join(projectRoot, 'node_modules/.cache/fixtures', key);
  return builtOnce(join(folder, parse(name).name), (path) => compileTo(path, source, build));
}

/** The number of the line that holds the text, so that no test hard-codes one. */
export function lineOf(source: string, text: string): number {
  const path = source.startsWith('/') ? source : fixture(source);
  const lines = fs.readFileSync(path, 'latin1').split('\n');
  const index = lines.findIndex((line) => line.includes(text));
  if (index < 0) throw new Error(`${source} has no line with ${text}`);
  return index + 1;
}
