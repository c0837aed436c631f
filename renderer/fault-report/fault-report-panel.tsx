import '../crash-report/crash-report.css';
import './fault-report.css';
import { Fragment, type ReactNode } from 'react';
import { printable } from '../../app/crash-report-text';
import type { FaultReport } from '../../app/fault-report';
import { faultHeadline, faultRows, faultingFrame } from '../../app/fault-report-text';
import { CommandButton } from '../commands/command-button';
import { FrameLink, Warnings } from '../crash-report/report-parts';
import { useSession } from '../store/session';
import { Icon } from '../ui/icon';
import { Empty } from '../ui/messages';
import { FaultTree, useProcessorThread } from './fault-tree';

function Summary({ report }: { report: FaultReport }): ReactNode {
  const threadId = useProcessorThread();
  const frame = faultingFrame(report);
  const { exception, explanations, pcDoubt, warnings } = report;
  return (
    // It can scroll, so the keyboard must be able to reach it.
    <div className="report-summary fault-summary" tabIndex={0}>
      <h2 className={exception ? 'crashed' : ''}>
        <Icon name={exception ? 'error' : 'info'} />
        {printable(faultHeadline(report))}
      </h2>
      <Warnings warnings={pcDoubt ? [pcDoubt] : []} />
      <dl>
        {faultRows(report).map(([label, value]) => (
          <Fragment key={label}>
            <dt className="caption">{label}</dt>
            <dd className="code">
              {label === 'Where' && frame ? (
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
        When the target stops in a fault, its cause and its stack appear here.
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
