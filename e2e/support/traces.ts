import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { DEFAULT_LAUNCH_SETTINGS } from '../../app/model/target';
import { Gdbserver } from '../../main/targets/gdbserver';
import { compile, fixture, lineOf, scratchFolder } from './compile';

export const SAMPLES = fixture('tracing/samples.c');
export const samples = (...flags: string[]) =>
  compile('tracing/samples.c', { flags: ['-pthread', ...flags] });
export const sampleLine = (text: string) => ({ file: SAMPLES, line: lineOf(SAMPLES, text) });
export const sampleSpec = (text: string) => `samples.c:${lineOf(SAMPLES, text)}`;

export async function runGdb(
  lines: string[],
  gdb = 'gdb',
): Promise<{ stdout: string; stderr: string }> {
  const script = join(scratchFolder(), 'script.gdb');
  writeFileSync(script, lines.join('\n'));
  return promisify(execFile)(gdb, ['-nx', '-batch', '-x', script], { maxBuffer: 1 << 28 });
}

interface Recording {
  /** gdb's commands, run at main, that make the tracepoints. */
  commands: string[];
  args?: string;
  randomised?: boolean;
}

/** Has gdb and gdbserver make a trace file, as someone with no Faultline would. */
export async function recordTrace(program: string, { commands, args = '', randomised }: Recording) {
  const path = join(scratchFolder(), 'recorded.tf');
  const withAgent = commands.some((line) => line.startsWith('ftrace'));
  const server = await Gdbserver.listen({
    terminal: '/dev/null',
    settings: DEFAULT_LAUNCH_SETTINGS,
    withAgent,
  });
  await runGdb([
    `file ${program}`,
    'set sysroot /',
    'set remotetimeout 60',
    // The C library's debug information takes longer to read than all the rest.
    'set debug-file-directory /nonexistent',
    `target extended-remote ${server.address}`,
    `set remote exec-file ${program}`,
    `set disable-randomization ${randomised ? 'off' : 'on'}`,
    'set trace-buffer-size 1000000000',
    'break main',
    `run ${args}`,
    'break _exit',
    ...commands,
    'tstart',
    'continue',
    'tstop',
    `tsave ${path}`,
  ]).finally(() => server.close());
  return path;
}

const PRINT_ALL = `
import json
rows = []
gdb.execute('tfind start', to_string=True)
while int(gdb.parse_and_eval('$trace_frame')) >= 0:
    row = []
    for expression in expressions:
        try:
            row.append(gdb.execute('output ' + expression, to_string=True))
        except gdb.error:
            row.append('<unavailable>')
    rows.append(row)
    gdb.execute('tfind', to_string=True)
print('\\n' + json.dumps(rows))
`;

/** What gdb prints for each expression in each frame. It must be told a program's load bias. */
export async function askGdb(
  program: string,
  trace: string,
  expressions: string[],
  { bias = 0n, target = 'tfile', gdb = 'gdb' } = {},
): Promise<string[][]> {
  const { stdout, stderr } = await runGdb(
    [
      `file ${program}`,
      ...(bias ? [`symbol-file -o ${bias} ${program}`] : []),
      // gdb opens a file that has `collect/s`, and then fails to take that action.
      `python\ntry: gdb.execute('target ${target} ${trace}')\nexcept gdb.error as error: assert '"/s"' in str(error)\nend`,
      `python\nexpressions = ${JSON.stringify(expressions)}${PRINT_ALL}end`,
    ],
    gdb,
  );
  if (/Ignoring|Could not load XML/.test(stderr)) throw new Error(`gdb complained: ${stderr}`);
  return JSON.parse(stdout.trim().split('\n').pop()!) as string[][];
}
