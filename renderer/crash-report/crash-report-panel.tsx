import './crash-report.css';
import { Fragment, type ReactNode } from 'react';
import type { CrashReport } from '../../app/crash-report';
import { headline, printable, summaryRows } from '../../app/crash-report-text';
import { shortName } from '../../app/names';
import { baseName } from '../../app/paths';
import { CommandButton } from '../commands/command-button';
import { act } from '../store/requests';
import { useSession } from '../store/session';
import { Icon } from '../ui/icon';
import { Empty } from '../ui/messages';
import { LackingFiles } from './lacking-files';
import { ReportThreads } from './report-threads';

function OwnFrameLink({ report, title }: { report: CrashReport; title: string }): ReactNode {
  const own = report.threads[0]?.frames.find(({ index }) => index === report.ownFrame);
  if (!own) return null;
  const place = own.file ? ` at ${baseName(own.file)}${own.line ? `:${own.line}` : ''}` : '';
  return (
    <button
      className="link"
      title={title}
      onClick={() => act('select', { threadId: 1, level: own.index })}
    >
      {printable(shortName(own.function ?? own.pc) + place)}
    </button>
  );
}

function Summary({ report }: { report: CrashReport }): ReactNode {
  const { signal, reading, warnings } = report;
  const sysroot = useSession(({ target }) =>
    target?.kind === 'core' ? target.sysroot : undefined,
  );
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
              {label === 'Where' ? (
                <OwnFrameLink report={report} title={printable(value)} />
              ) : (
                printable(value)
              )}
            </dd>
          </Fragment>
        ))}
      </dl>
      <LackingFiles modules={report.modules} />
      {warnings.map((warning, at) => (
        <div key={at} className="report-warning" role="note">
          <Icon name="warning" />
          <span>{printable(warning)}</span>
        </div>
      ))}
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
