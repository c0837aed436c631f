import { UserError } from '../../app/errors';
import type { Target } from '../../app/model/target';
import { notFirmware } from '../../native/cortex-m/recognise';
import { findGdb } from '../gdb/find-gdb';
import { checkServerAddress } from '../gdb/process-control';
import { processExists, programOf } from '../targets/processes';
import { type Program, inspectProgram } from '../targets/program';
import type { Workspace } from '../workspace/workspace';

/** A target that has passed every check that can be made without ending the current session. */
export interface TargetPlan {
  target: Target;
  program?: Program;
  /** Absent until a process that is waited for shows which program it is. */
  workspace?: Workspace;
  gdbPath: string;
}

export function programOfProcess(pid: number): Program | undefined {
  const running = programOf(pid);
  if (!running) return undefined;
  try {
    return inspectProgram(running.replaced ? `/proc/${pid}/exe` : running.path, running.path);
  } catch {
    // gdb may still reach it, as it can a program in a container.
    return undefined;
  }
}

function programFor(target: Target): Program | undefined {
  if (target.kind === 'wait') return undefined;
  if (target.program !== undefined) return inspectProgram(target.program);
  return target.kind === 'attach' ? programOfProcess(target.pid) : undefined;
}

export async function planTarget(
  target: Target,
  workspaceOf: (subject: string) => Workspace,
): Promise<TargetPlan> {
  if (target.kind === 'remote') checkServerAddress(target.address);
  if (target.kind === 'attach') {
    if (target.pid === process.pid)
      throw new UserError('That process is Faultline itself. Choose another.');
    if (!processExists(target.pid))
      throw new UserError(`There is no process ${target.pid}. It may have exited; pick it again.`);
  }
  const program = programFor(target);
  if (target.kind === 'probe' && !program?.isCortexM) throw notFirmware(target.program);
  const subject = program?.realPath ?? (target.kind === 'remote' ? target.address : undefined);
  const workspace = subject === undefined ? undefined : workspaceOf(subject);

  if (target.kind === 'probe') {
    const { planProbe } = await import('../cortex-m/probe-plan');
    target = planProbe({ ...target, program: program!.path }, workspace!.data);
  }

  const saved = workspace?.data.launch.gdb;
  // A saved gdb that has since gone must not lock the user out of the settings that name it.
  const savedGdb =
    saved && !target.gdb ? await findGdb(saved, undefined).catch(() => undefined) : undefined;
  const gdbPath = savedGdb ?? (await findGdb(target.gdb, program?.machine));
  const absolute =
    program && 'program' in target && target.program
      ? { ...target, program: program.path }
      : target;
  return { target: absolute, program, workspace, gdbPath };
}
