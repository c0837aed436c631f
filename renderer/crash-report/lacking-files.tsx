import type { ReactNode } from 'react';
import type { ReportModule } from '../../app/crash-report';
import { printable } from '../../app/crash-report-text';
import { baseName } from '../../app/paths';
import { reportFailure } from '../store/requests';
import { chooseSysroot, locateModule } from './actions';

/** The program and libraries that were not found as they ran, and the ways to supply them. */
export function LackingFiles({ modules }: { modules: ReportModule[] }): ReactNode {
  const lacking = modules.filter(({ status }) => status !== 'found');
  if (lacking.length === 0) return null;
  return (
    <div className="lacking-files">
      <ul aria-label="Files to supply">
        {lacking.map((module) => {
          const name = printable(baseName(module.path)) || 'The program';
          return (
            <li key={module.start} className="inline">
              <span className="clip code" title={printable(module.path)}>
                {name}
              </span>{' '}
              <span className="badge warning">
                {module.status === 'missing' ? 'missing' : 'another build'}
              </span>
              <span className="spacer" />
              <button
                className="link"
                aria-label={`Locate… ${name}`}
                onClick={() => reportFailure(locateModule(module))}
              >
                Locate…
              </button>
            </li>
          );
        })}
      </ul>
      <div className="inline">
        <span className="clip muted">Or drop the files on the window.</span>
        <span className="spacer" />
        <button className="link" onClick={() => reportFailure(chooseSysroot())}>
          Choose Sysroot…
        </button>
      </div>
    </div>
  );
}
