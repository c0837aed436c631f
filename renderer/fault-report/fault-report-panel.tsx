import '../crash-report/crash-report.css';
import './fault-report.css';
import { Fragment, type ReactNode } from 'react';
import { printable } from '../../app/crash-report-text';
import type { FaultReport } from '../../app/fault-report';
import {
  evidenceLines,
  faultHeadline,
  faultRows,
  subjectOf,
  verdictOf,
} from '../../app/fault-report-text';
import { CommandButton } from '../commands/command-button';
import { FrameLink, Warnings } from '../crash-report/report-parts';
import { useSession } from '../store/session';
import { Icon } from '../ui/icon';
import { Empty } from '../ui/messages';
import { FaultTree, useProcessorThread } from './fault-tree';

function Summary({ report }: { report: FaultReport }): ReactNode {
  const processor = useProcessorThread(report);
  const { frame, task } = subjectOf(report);
  const threadId = task ? task.threadId : processor;
  const isWrong = !!verdictOf(report);
  const evidence = evidenceLines(report);
  const { explanations, pcDoubt, warnings } = report;
  return (
    // It can scroll, so the keyboard must be able to reach it.
    <div className="report-summary fault-summary" tabIndex={0}>
      <h2 className={isWrong ? 'crashed' : ''}>
        <Icon name={isWrong ? 'error' : 'info'} />
        {printable(faultHeadline(report))}
      </h2>
      {evidence.length > 0 && (
        <div className="fault-evidence">
          {evidence.map((line, at) => (
            <p key={at}>{printable(line)}</p>
          ))}
        </div>
      )}
      <Warnings warnings={pcDoubt ? [pcDoubt] : []} />
      <dl>
        {faultRows(report).map(([label, value]) => (
          <Fragment key={label}>
            <dt className="caption">{label}</dt>
            <dd className="code">
              {label === 'Where' && frame && threadId ? (
                <FrameLink threadId={threadId} frame={frame} />
              ) : (
                printable(value)
              )}
            </dd>
          </Fragment>
        ))}
      </dl>
      {explanations.length > 0 && (
        <dl className="fault-causes">
          {explanations.map(({ name, register, text }) => (
            <Fragment key={register + name}>
              <dt className="code" title={`A bit of ${register}`}>
                {name}
              </dt>
              <dd>{text}</dd>
            </Fragment>
          ))}
        </dl>
      )}
      <Warnings warnings={warnings.filter((warning) => warning !== pcDoubt)} />
    </div>
  );
}

export function FaultReportPanel(): ReactNode {
  const report = useSession((state) => state.faultReport);
  if (!report) {
    return (
      <Empty icon="flame">
        When the target stops in a fault, a failed assertion or a deadlock, the cause and the stack
        appear here.
      </Empty>
    );
  }
  return (
    <>
      <Summary report={report} />
      <FaultTree report={report} />
    </>
  );
}

export function FaultReportActions(): ReactNode {
  return (
    <>
      <CommandButton command="saveSnapshot" />
      <CommandButton command="copyFaultReport" />
    </>
  );
}
