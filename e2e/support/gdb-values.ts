import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { CoreDump } from '../../native/core/core-dump';
import type { FrameScope } from '../../native/values/frame-scope';
import { compile, compileTo, fixture, scratchFolder } from './compile';
import { makeCore } from './cores';

export interface Shown {
  type: string;
  value: string;
}

export interface ShownFrame {
  function: string | null;
  variables: (Shown & { name: string })[];
}

/** Calls a function of ask-gdb.py, in a gdb that has the files open. */
export function askGdb<Answer>(files: string[], question: unknown[], setUp: string[] = []): Answer {
  const questionFile = join(scratchFolder(), 'question.json');
  writeFileSync(questionFile, JSON.stringify(question));
  const commands = [
    ...setUp,
    `source ${fixture('values/ask-gdb.py')}`,
    `python answer(${JSON.stringify(questionFile)})`,
  ];
  const output = execFileSync(
    'gdb-multiarch',
    [
      ...['-nx', '-batch', '-iex', 'set auto-load python-scripts off'],
      ...['-iex', 'set debuginfod enabled off'],
      ...commands.flatMap((command) => ['-ex', command]),
      ...files,
    ],
    {
      encoding: 'utf8',
      maxBuffer: 1 << 28,
      stdio: 'pipe',
      env: { ...process.env, LC_ALL: 'C.UTF-8' },
    },
  );
  const answer = /^ANSWER (.*)$/m.exec(output)?.[1];
  if (answer === undefined) throw new Error(`gdb gave no answer: ${output}`);
  return JSON.parse(answer) as Answer;
}

/** Long enough for anything that gdb prints within its own limits. */
export const WHOLE = 1_000_000;

/** A core, open in the native engine and ready to be shown to gdb. */
export class Crash {
  readonly dump: CoreDump;

  constructor(
    readonly program: string,
    readonly core = makeCore(program),
  ) {
    this.dump = CoreDump.open(core, { program });
  }

  get functions(): (string | undefined)[] {
    return this.dump.frames(0, 0, Infinity).frames.map((frame) => frame.function);
  }

  indexOf(functionName: string): number {
    const index = this.functions.findIndex((name) => name?.endsWith(functionName));
    if (index < 0) throw new Error(`no ${functionName} among ${this.functions.join(', ')}`);
    return index;
  }

  scope(functionName: string): FrameScope {
    return this.dump.scope(0, this.indexOf(functionName));
  }

  stack(): ShownFrame[] {
    return this.functions.map((name, index) => ({
      function: name ?? null,
      variables: this.dump
        .scope(0, index)
        .variables()
        .map(({ name, value }) => ({
          name,
          type: value.typeName,
          value: value.summary('natural', WHOLE),
        })),
    }));
  }

  stackInGdb(): ShownFrame[] {
    return askGdb([this.program, this.core], ['stack']);
  }

  evaluate(functionName: string, expressions: string[]): Shown[] {
    const scope = this.scope(functionName);
    return expressions
      .map((expression) => scope.evaluate(expression))
      .map((value) => ({ type: value.typeName, value: value.summary('natural', WHOLE) }));
  }

  evaluateInGdb(functionName: string, expressions: string[], setUp?: string[]): Shown[] {
    const question = ['evaluate', this.indexOf(functionName), expressions];
    return askGdb([this.program, this.core], question, setUp);
  }
}

/** Builds a program of e2e/fixtures/values from a command such as `clang -O2`. */
export function buildValues(source: string, command: string): string {
  const [compiler, ...flags] = command.split(' ');
  if (source !== 'kinds.c') return compile(`values/${source}`, { compiler, flags });
  // The cache of `compile` would miss a change to the second file.
  flags.push(fixture('values/other-unit.c'));
  return compileTo(join(scratchFolder(), 'program'), fixture(`values/${source}`), {
    compiler,
    flags,
  });
}
