import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { fixture } from '../compile';

export interface PlainVariable {
  name: string;
  /** With and without pretty-printers and static members. */
  texts: string[];
  /** The same for what it points at. */
  targets?: string[];
}

export interface PlainFrame {
  function: string | null;
  place: string | null;
  variables?: PlainVariable[];
}

export interface PlainStop {
  stack: PlainFrame[];
  /** What each question printed, errors included. */
  answers: string[];
}

interface Session {
  gdb: string;
  files: string[];
  /** For each stop, the commands that lead to it. */
  routes: string[][];
  questions: string[];
  withVariables: boolean;
  env: Record<string, string>;
}

/** Runs a gdb that Faultline has no part in. */
export async function askPlainGdb(session: Session): Promise<PlainStop[]> {
  const { gdb, files, routes, questions, withVariables, env } = session;
  const commands = routes.flatMap((route) => [
    ...route,
    `python describe_stop(${withVariables ? 'True' : 'False'})`,
    ...questions.flatMap((question) => ['echo @answer\\n', question]),
    'echo @answer\\n',
  ]);
  const setUp = [`source ${fixture('oracle/describe-stop.py')}`, 'set print object on'];
  const options = [...setUp, 'tty /dev/null', ...commands].flatMap((line) => ['-ex', line]);
  const { stdout } = await promisify(execFile)(
    'sh',
    ['-c', 'exec "$@" 2>&1', 'sh', gdb, '-nx', '-batch', ...options, ...files],
    { env: { ...process.env, ...env }, maxBuffer: 1 << 28 },
  );
  const stops = stdout.split('@stack ').slice(1);
  if (stops.length !== routes.length) throw new Error(`gdb missed a stop:\n${stdout}`);
  return stops.map((stop) => {
    const [stack, ...answers] = stop.split('@answer\n').slice(0, -1);
    return { stack: JSON.parse(stack!) as PlainFrame[], answers };
  });
}
