import './crash-report.css';
import { Fragment, type ReactNode } from 'react';
import type { CrashReport } from '../../app/crash-report';
import { headline, printable, summaryRows } from '../../app/crash-report-text';
import { CommandButton } from '../commands/command-button';
import { useSession } from '../store/session';
import { Icon } from '../ui/icon';
import { Empty } from '../ui/messages';
import { LackingFiles } from './lacking-files';
import { FrameLink, Warnings } from './report-parts';
import { ReportThreads } from './report-threads';

function Summary({ report }: { report: CrashReport }): ReactNode {
  const { signal, reading, warnings } = report;
  const sysroot = useSession(({ target }) =>
    target?.kind === 'core' ? target.sysroot : undefined,
  );
  const own = report.threads[0]?.frames.find(({ index }) => index === report.ownFrame);
  const facts = summaryRows(report).filter(([label]) => label !== 'Message');
  if (sysroot) facts.push(['Sysroot', sysroot]);
  return (
    // It can scroll, so the keyboard must be able to reach it.
    <div className="report-summary" tabIndex={0}>
      <h2 className={signal ? 'crashed' : ''}>
        <Icon name={signal ? 'error' : 'info'} />
        {headline(report)}
      </h2>
      {reading && <p className="report-reading">{printable(reading.text)}</p>}
      {reading?.message && (
        <blockquote className="code">
          {reading.message.split('\n').map(printable).join('\n')}
        </blockquote>
      )}
      <dl>
        {facts.map(([label, value]) => (
          <Fragment key={label}>
            <dt className="caption">{label}</dt>
            <dd className="code">
              {label === 'Where' && own ? <FrameLink threadId={1} frame={own} /> : printable(value)}
            </dd>
          </Fragment>
        ))}
      </dl>
      <LackingFiles modules={report.modules} />
      <Warnings warnings={warnings} />
    </div>
  );
}

export function CrashReportPanel(): ReactNode {
  const report = useSession((state) => state.crashReport);
  if (!report) return <Empty icon="bug">Drop a core dump on the window to see why it died.</Empty>;
  return (
    <>
      <Summary report={report} />
      {report.threads.length > 0 && <ReportThreads report={report} />}
    </>
  );
}

export function CrashReportActions(): ReactNode {
  return (
    <>
      <CommandButton command="chooseSysroot" />
      <CommandButton command="copyCrashReport" label="Copy as Markdown" icon="copy" />
    </>
  );
}
