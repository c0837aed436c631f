import { readdirSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { define, requestedLine } from '../../../app/breakpoint-rules';
import { UserError, messageOf } from '../../../app/errors';
import type { Target } from '../../../app/model/target';
import { baseName } from '../../../app/paths';
import { actionLines, parseActions } from '../../../app/trace-actions';
import { FileSource } from '../../../native/binary/source';
import { ElfFile } from '../../../native/elf/elf-file';
import { originOf, readDescription } from '../../../native/trace/description';
import { findProgram } from '../../targets/program';
import { isExecutableFile } from '../../targets/search-path';
import type { Debuggee, SessionServices } from '../debuggee';
import { LiveDebuggee } from '../live-debuggee';
import { type TargetPlan, planTarget } from '../target-plan';
import { OpenTrace } from './trace-viewer';

type TraceTarget = Extract<Target, { kind: 'trace' }>;

const MOST_NEIGHBOURS = 20;
/** gdb parses a definition as it takes it, and a file from elsewhere must get no call in. */
const CALL = /(?<!\bsizeof\s*)(?<=[\w>\]])\s*\(|\)\s*\((?!\s*[\w$]+\s*\))/;

/** A trace file's program, ready to run, with the trace shown and its tracepoints set. */
class TraceFileDebuggee extends LiveDebuggee {
  constructor(
    services: SessionServices,
    plan: TargetPlan,
    private readonly trace: OpenTrace,
  ) {
    super(services, plan);
  }

  override async open(signal: AbortSignal): Promise<void> {
    await this.tracing.viewer.load(this.trace);
    await super.open(signal);
    await this.setDefinitions().catch((error: unknown) => {
      this.store.notify('warning', `The trace's tracepoints were not all set. ${messageOf(error)}`);
    });
  }

  /** They go by the line that their address is on, so nothing in a source string is evaluated. */
  private async setDefinitions(): Promise<void> {
    const { tracepoints, variables } = await this.trace.worker.call('definitions');
    const { keeper } = this.breakpoints;
    const { tracing } = this.engine;
    const { settings } = tracing.experiment;
    const added = variables
      .map(({ name, initial }) => ({ name: `$${name}`, initial: String(initial) }))
      .filter(({ name }) => !settings.variables.some((known) => known.name === name));
    await tracing.configure({ ...settings, variables: [...settings.variables, ...added] });

    const problems: string[] = [];
    for (const {
      number,
      at,
      file,
      line,
      fast,
      enabled,
      condition,
      passCount,
      commands,
    } of tracepoints) {
      const asked = Number(/(?:-line |:)(\d+)$/.exec(at)?.[1] ?? line);
      const actions = parseActions(commands).flatMap(actionLines);
      const isSet = keeper.all.some(
        ({ definition, locations }) =>
          definition.trigger.kind === 'trace' &&
          definition.commands.join() === actions.join() &&
          [requestedLine(definition), ...locations].some((each) => each?.line === asked),
      );
      if (isSet) continue;
      try {
        if (!file || !asked) throw new UserError('It is on no line of this program.');
        if (
          [condition, ...actions.map((action) => action.replace(/^\S+/, ''))].some((text) =>
            CALL.test(text),
          )
        )
          throw new UserError('It would call a function.');
        const place = { file: this.sources.resolve(file), line: asked };
        const options = {
          enabled,
          condition,
          commands: actions,
          passCount: passCount || undefined,
        };
        await keeper.add(define({ kind: 'trace', place, fast }, options));
      } catch (error) {
        problems.push(`Tracepoint ${number}: ${messageOf(error)}`);
      }
    }
    if (problems.length > 0) throw new UserError(problems.slice(0, 3).join(' '));
  }
}

function isProgram(path: string): boolean {
  const file = isExecutableFile(path) ? ElfFile.tryOpen(path) : undefined;
  const answer = !!file?.isProgram;
  file?.close();
  return answer;
}

/** The one that the file names, the one that is open, and those beside the file. */
function likelyPrograms(trace: string, open: string | null): string[] {
  const source = FileSource.open(trace);
  try {
    const named = originOf(readDescription(source))?.program;
    const folder = dirname(trace);
    const beside = readdirSync(folder)
      .slice(0, 2000)
      .map((name) => join(folder, name))
      .filter(isProgram);
    const first = [named, named && join(folder, baseName(named)), open].filter(
      (path) => !!path,
    ) as string[];
    return [...new Set([...first, ...beside.slice(0, MOST_NEIGHBOURS)])];
  } finally {
    source.close();
  }
}

async function openWithProgram(
  path: string,
  target: TraceTarget,
  open: string | null,
  signal: AbortSignal,
) {
  let refusal = '';
  for (const program of target.program
    ? [findProgram(target.program)]
    : likelyPrograms(path, open)) {
    const trace = new OpenTrace(path, { program });
    const cancel = () => trace.worker.cancel();
    signal.addEventListener('abort', cancel);
    try {
      await trace.worker.call('summary');
      return trace;
    } catch (error) {
      await trace.close();
      if (target.program || signal.aborted) throw error;
      if (program === open) refusal = ` ${baseName(program)} is the wrong program for it.`;
    } finally {
      signal.removeEventListener('abort', cancel);
    }
  }
  throw new UserError(
    `${baseName(path)} needs the program that was traced.${refusal} Drop the two together, or open the program first.`,
  );
}

/** Reads the trace, so that the wrong program is refused before the current session ends. */
export async function planTraceFile(
  services: SessionServices,
  target: TraceTarget,
  signal: AbortSignal,
) {
  const { store } = services;
  const path = resolve(target.trace);
  store.set({ opening: { activity: `Reading ${baseName(path)}`, progress: null } });
  const trace = await openWithProgram(path, target, store.state.program, signal).finally(() =>
    store.set({ opening: null }),
  );
  const { program } = trace.options;
  const plan = await planTarget({ kind: 'launch', program, gdb: target.gdb }, (subject) =>
    services.workspaceOf(subject),
  ).catch(async (error: unknown) => {
    await trace.close();
    throw error;
  });
  const begin = (): Debuggee => new TraceFileDebuggee(services, plan, trace);
  return { target: { ...target, trace: path, program }, begin };
}
