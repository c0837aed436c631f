import type { CrashReport, ReportSignal } from '../../app/crash-report';
import { hex } from '../binary/hex';
import { commandLineOf } from '../core/command-line';
import type { CoreProcess } from '../core/core-process';
import type { ThreadState } from '../core/thread-state';
import type { Stack } from '../unwind/stack';
import { firstOwnSite } from './own-code';
import { readingOf } from './reading';
import { nameSignal, type Signal } from './signals';
import { reportThreads, type ReportOptions } from './threads';
import { moduleWarnings, truncationWarnings } from './warnings';
import { reportMapping, reportModule } from './wire-forms';

function reportSignal({ address, ...signal }: Signal, process: CoreProcess): ReportSignal {
  if (address === undefined) return signal;
  const mapping = process.mappingAt(address);
  return { ...signal, address: hex(address), mapping: mapping && reportMapping(mapping) };
}

export function buildReport(
  process: CoreProcess,
  threads: { state: ThreadState; stack: Stack }[],
  options: ReportOptions,
): CrashReport {
  const { core, architecture } = process;
  const modules = process.program.modules.map(({ parts }) => parts);
  const signal = core.notes.signal && nameSignal(core.notes.signal);
  const [first] = threads;
  return {
    core: core.file.path,
    architecture: architecture.name,
    program: modules.find(({ isProgram }) => isProgram)?.path || undefined,
    processId: core.notes.processId,
    commandLine: commandLineOf(core, process.memory),
    signal: signal && reportSignal(signal, process),
    reading:
      signal && first && readingOf({ process, signal, registers: first.state, stack: first.stack }),
    ownFrame: first && firstOwnSite(first.stack.sites),
    warnings: [...truncationWarnings(core), ...moduleWarnings(modules)],
    threads: reportThreads(threads, architecture, !!signal, options),
    modules: modules.map(reportModule),
  };
}
