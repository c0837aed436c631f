import './source.css';
import { type ReactNode, useEffect, useLayoutEffect, useMemo } from 'react';
import { shortAddress } from '../../app/describe-stop';
import type { Frame } from '../../app/model/execution';
import { shortName } from '../../app/names';
import { baseName } from '../../app/paths';
import { StandIn } from '../disassembly/stand-in';
import { eraseSketch } from '../start/sketch';
import { reportFailure, request } from '../store/requests';
import { useSession } from '../store/session';
import { useQuery } from '../store/use-query';
import { useView } from '../store/view';
import { Icon } from '../ui/icon';
import { Empty } from '../ui/messages';
import { EditorAfterFirstSight } from './first-sight';
import { TabStrip } from './tab-strip';
import { closeSource, followExecution, renameSource, useShowing } from './tabs';

function NoSource({ frame }: { frame: Frame }): ReactNode {
  const title = `No source for ${shortName(frame.function ?? shortAddress(frame.pc))}`;
  const module = frame.library && baseName(frame.library);
  const isLacking = useSession(({ crashReport }) =>
    crashReport?.modules.some(
      ({ path, status }) => status !== 'found' && baseName(path) === module,
    ),
  );
  return (
    <StandIn icon="file-binary" title={title} isCurrent>
      {isLacking
        ? `The build of ${module} that ran was not found. Locate it in the crash report.`
        : frame.outsideElf
          ? 'This address is outside the ELF files. If a bootloader or an application is there, add its ELF file in Connect to Probe.'
          : `${module || 'This code'} has no line information.`}
    </StandIn>
  );
}

function MissingSource({ path, problem }: { path: string; problem: string }): ReactNode {
  const isCurrent = useSession(({ selection }) => selection?.frame?.file === path);
  const locate = (
    <button className="button primary" onClick={() => reportFailure(request('locateSource', path))}>
      Locate…
    </button>
  );
  return (
    <StandIn
      icon="search"
      title={`${baseName(path)} cannot be shown`}
      isCurrent={isCurrent}
      action={locate}
    >
      {problem} Locate it once, and the files around it are found too.
    </StandIn>
  );
}

function NoFile(): ReactNode {
  const sourcelessProgram = useSession(
    ({ entry, phase, program }) => !entry && (phase === 'ready' || phase === 'exited') && program,
  );
  if (sourcelessProgram) {
    return (
      <StandIn icon="file-binary" title={`No source for ${baseName(sourcelessProgram)}`} isCurrent>
        Its main function has no line information.
      </StandIn>
    );
  }
  return (
    <Empty icon="go-to-file">
      Press <kbd>Ctrl+P</kbd> to open one of the program's source files.
    </Empty>
  );
}

export function SourcePanel(): ReactNode {
  const activeFile = useView((state) => state.activeFile);
  const sourceless = useShowing((state) => state.sourceless);
  const revision = useSession((state) => state.sourceRevision);
  const isPostMortem = useSession((state) => state.target?.kind === 'core');
  useEffect(followExecution, []);

  const { value, fresh, error } = useQuery(
    useMemo(() => (activeFile ? () => request('readSource', activeFile) : undefined), [activeFile]),
    revision,
  );
  const file = activeFile ? value : undefined;
  useLayoutEffect(() => {
    if (fresh) eraseSketch();
  }, [fresh]);
  useEffect(() => {
    if (fresh && file && activeFile && file.path !== activeFile)
      renameSource(activeFile, file.path);
  }, [fresh, file, activeFile]);

  // Passing through library code must not leave a trail of tabs with nothing in them.
  const missing = fresh && file && 'problem' in file ? activeFile : undefined;
  useEffect(
    () => () => {
      if (missing && useView.getState().activeFile !== missing) closeSource(missing);
    },
    [missing],
  );

  const readable = file && 'text' in file && !sourceless ? file : undefined;
  return (
    <>
      <TabStrip />
      {readable?.newerThan && (
        <div className="banner" role="note">
          <Icon name="warning" />
          {baseName(readable.path)} is newer than {readable.newerThan}, so lines may not match.{' '}
          {isPostMortem ? 'Check out the version that ran.' : 'Rebuild, then run again.'}
        </div>
      )}
      <div className="source-body">
        <EditorAfterFirstSight file={readable} />
        {sourceless && <NoSource frame={sourceless} />}
        {!sourceless && file && 'problem' in file && <MissingSource {...file} />}
        {!sourceless && error && <Empty icon="go-to-file">{error}</Empty>}
        {!sourceless && !error && !activeFile && <NoFile />}
      </div>
    </>
  );
}
