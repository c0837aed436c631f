import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { builtOnce, fixture, projectRoot } from '../compile';

/** A program whose code is not ours, or is mostly its library's. */
export interface Subject {
  build(): string;
  args: string[];
  /** Functions that it reaches again and again, in an order that does not vary. */
  functions: string[];
  /** The plain gdb that its users run. */
  gdb: string;
}

const GOOGLETEST = '/usr/src/googletest/googletest';

function cached(name: string, command: string, args: string[], text = ''): string {
  const key = createHash('sha256')
    .update(JSON.stringify([args, text]))
    .digest('hex');
  const output = join(projectRoot, 'node_modules/.cache/fixtures', key.slice(0, 12), name);
  return builtOnce(output, (path) => execFileSync(command, [...args, '-o', path]));
}

function buildSamples(): string {
  const samples = [
    'sample2.cc',
    'sample2_unittest.cc',
    'sample3_unittest.cc',
    'sample7_unittest.cc',
  ];
  const files = ['src/gtest-all.cc', 'src/gtest_main.cc', ...samples.map((s) => `samples/${s}`)];
  // As one unit, the headers are compiled once.
  const units = files.flatMap((file) => ['-include', join(GOOGLETEST, file)]);
  const includes = [`-I${GOOGLETEST}`, `-I${GOOGLETEST}/include`];
  return cached('samples', 'g++', ['-g', '-pthread', ...includes, ...units, '-xc++', '/dev/null']);
}

function buildCollections(): string {
  const source = fixture('oracle/collections.rs');
  return cached('collections', 'rustc', ['-g', source], readFileSync(source, 'utf8'));
}

export const SUBJECTS: Record<string, Subject> = {
  googletest: {
    build: buildSamples,
    args: ['--gtest_repeat=1000', '--gtest_brief=1'],
    functions: [
      'MyString::Set',
      'MyString::CloneCString',
      'Queue<int>::Enqueue',
      'Queue<int>::Dequeue',
      'OnTheFlyPrimeTable::GetNextPrime',
      'PreCalculatedPrimeTable::CalculatePrimesUpTo',
      'testing::TestInfo::Run',
      'testing::TestSuite::Run',
      'testing::TestResult::Clear',
    ],
    gdb: 'gdb',
  },
  python: {
    build: () => '/usr/bin/python3.11d',
    args: ['-S', fixture('oracle/workload.py')],
    functions: [
      'builtin_divmod',
      'builtin_sorted',
      'list_sort_impl',
      'unicode_upper_impl',
      'encoder_listencode_dict',
      'scan_once_unicode',
      'set_or',
      'long_true_divide',
    ],
    gdb: 'gdb',
  },
  rust: {
    build: buildCollections,
    args: [],
    functions: ['count', 'by_length', 'commonest', 'tokenise', 'report'].map(
      (name) => `collections::${name}`,
    ),
    gdb: 'rust-gdb',
  },
};
