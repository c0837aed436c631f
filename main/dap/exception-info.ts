import type { DebugProtocol } from '@vscode/debugprotocol';
import { z } from 'zod';
import type { CrashReport } from '../../app/crash-report';
import { headline, printable, stackLines, summaryRows } from '../../app/crash-report-text';
import { describeReason } from '../../app/describe-stop';
import { UserError } from '../../app/errors';
import type { FaultReport } from '../../app/fault-report';
import { evidenceLines, markedFrame, subjectOf, verdictOf } from '../../app/fault-report-text';
import type { StopReason } from '../../app/model/execution';
import type { Parts } from './adapter';
import { type Body, type Handlers, handle } from './handler';

type Info = Body<DebugProtocol.ExceptionInfoResponse>;

/** A short name for a stop that the editor should show as an exception, and nothing for others. */
export function exceptionIdOf(reason: StopReason): string | undefined {
  if (reason.kind === 'signal') return reason.name;
  if (reason.kind === 'fault') return reason.exception;
  if (reason.kind === 'catch') return reason.event.replace(/^(an?|the exception|the signal) /, '');
  if (reason.kind === 'core' && reason.crashed) return /SIG\w+/.exec(reason.cause)?.[0] ?? 'Crash';
  return undefined;
}

const lines = (...all: (string | undefined)[]) => all.filter(Boolean).join('\n');
const warningLines = (warnings: string[]) => warnings.map((warning) => `Warning: ${warning}`);

function describeCrash(report: CrashReport): Info {
  const { signal, reading, threads, ownFrame, warnings } = report;
  const facts = summaryRows(report).map(([label, value]) => `${label}: ${value}`);
  return {
    exceptionId: signal?.name ?? 'Snapshot',
    description: lines(reading?.text ?? headline(report), reading?.message),
    breakMode: 'unhandled',
    details: {
      message: lines(headline(report), ...facts, ...warningLines(warnings)),
      stackTrace: threads[0] && lines(...stackLines(threads[0], ownFrame)),
    },
  };
}

function describeFault(report: FaultReport): Info {
  const { exception, summary, halt, faultAddress, explanations, warnings } = report;
  const causes = explanations.map(({ name, text }) => `${name}: ${text}`);
  const [verdict, { task, frame }] = [verdictOf(report), subjectOf(report)];
  const stack = task ? stackLines(task, frame?.index) : stackLines(report, markedFrame(report));
  const gist = halt?.text ?? verdict?.detail ?? summary;
  return {
    exceptionId: exception ?? verdict?.title ?? 'No fault',
    description: lines(printable(gist), faultAddress && `Address: ${faultAddress}`),
    breakMode: 'unhandled',
    details: {
      message: lines(...evidenceLines(report).map(printable), ...causes, ...warningLines(warnings)),
      stackTrace: lines(...stack),
    },
  };
}

export function exceptionHandlers({ session, ask, stop }: Parts): Handlers {
  /** The C++ library's probes give its type. Its value needs that type's debug information too. */
  async function thrownBy(threadId: number): Promise<DebugProtocol.ExceptionDetails> {
    const valueOf = async (expression: string) => {
      const request = { frame: { threadId, level: 0 }, expression, allowCalls: false };
      const variable = await stop.read((generation) => ask.evaluate({ generation, ...request }));
      return variable.problem ? undefined : variable.value;
    };
    const typeInfo = await valueOf('(void *) $_probe_arg1');
    const typeName = /<typeinfo for ([^@]*).*>$/.exec(typeInfo ?? '')?.[1];
    return { typeName, message: await valueOf('$_exception') };
  }

  return {
    exceptionInfo: handle('query', { threadId: z.int() }, async ({ threadId }): Promise<Info> => {
      stop.checkThread(threadId);
      const { crashReport, faultReport, stop: stopped } = session.store.state;
      if (faultReport) return describeFault(faultReport);
      if (crashReport) return describeCrash(crashReport);
      const exceptionId = stopped?.threadId === threadId && exceptionIdOf(stopped.reason);
      if (!exceptionId) throw new UserError(`Thread ${threadId} did not stop at an exception.`);
      return {
        exceptionId,
        description: describeReason(stopped.reason),
        breakMode: 'always',
        details: exceptionId.startsWith('C++') ? await thrownBy(threadId) : undefined,
      };
    }),
  };
}
