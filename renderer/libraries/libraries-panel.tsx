import '../symbols/table.css';
import type { ReactNode } from 'react';
import type { LoadedModule } from '../../app/model/code';
import { baseName } from '../../app/paths';
import { reopenWith } from '../crash-report/actions';
import { reportFailure, request } from '../store/requests';
import { useSession } from '../store/session';
import { useQuery } from '../store/use-query';
import { copyText } from '../ui/clipboard';
import { type MenuEntry, showMenu } from '../ui/context-menu';
import { Icon } from '../ui/icon';
import { Empty } from '../ui/messages';
import { Tree } from '../ui/tree';

const STATUS: Record<LoadedModule['symbols'], [icon: string, text: string]> = {
  debug: ['pass', 'Debug information'],
  names: ['circle-large-outline', 'Names only'],
  remote: ['remote', 'Only gdb has the file'],
  'not-loaded': ['circle-slash', 'Not loaded'],
  missing: ['warning', 'File not found'],
};

const listModules = () => request('modules', undefined);

async function supplyFile({ path }: LoadedModule): Promise<void> {
  const file = await request('choosePath', {
    title: `Symbols for ${baseName(path)}`,
    kind: 'file',
  });
  if (!file) return;
  if (useSession.getState().target?.kind !== 'core')
    return request('loadSymbols', { path, debugFile: file });
  await reopenWith(({ extraFiles = [] }) => ({ extraFiles: [...extraFiles, file] }));
}

function remedyFor(module: LoadedModule): MenuEntry | undefined {
  const { path, symbols, isProgram } = module;
  if (symbols === 'not-loaded')
    return { label: 'Load Symbols', run: () => request('loadSymbols', { path }) };
  const canSupply =
    useSession.getState().target?.kind === 'core'
      ? !path.startsWith('[')
      : !isProgram && symbols !== 'missing';
  return symbols !== 'debug' && canSupply
    ? { label: 'Load Symbols From…', run: () => supplyFile(module) }
    : undefined;
}

function Cells({ module }: { module: LoadedModule }): ReactNode {
  const { path, start, end, symbols, buildId, isProgram } = module;
  const [icon, status] = STATUS[symbols];
  const remedy = remedyFor(module);
  return (
    <>
      <span
        role="gridcell"
        className="cell-name"
        title={buildId ? `${path}\nBuild id ${buildId}` : path}
      >
        <span className="clip code">{baseName(path)}</span>{' '}
        {isProgram && <span className="badge">program</span>}
      </span>
      <span role="gridcell" className="cell-address code" title={`${start} to ${end}`}>
        {start !== end && start}
      </span>
      <span role="gridcell" className={`cell-status ${symbols}`}>
        <Icon name={icon} /> {status}
      </span>
      <span role="gridcell" className="cell-action">
        {remedy && (
          <button className="link" tabIndex={-1} onClick={() => reportFailure(remedy.run())}>
            {remedy.label}
          </button>
        )}
      </span>
    </>
  );
}

export function LibrariesPanel(): ReactNode {
  const { value: modules, error } = useQuery(
    listModules,
    useSession((state) => state.moduleRevision),
  );
  const willLoadMore = modules?.length === 1 && modules[0]?.willMove;
  return (
    <>
      <Tree
        role="treegrid"
        label="Libraries"
        className="cells"
        rows={(modules ?? []).map((module) => ({
          module,
          key: `${module.start} ${module.path}`,
          depth: 0,
        }))}
        header={
          <>
            <span role="columnheader" className="cell-name">
              Module
            </span>
            <span role="columnheader" className="cell-address">
              Address
            </span>
            <span role="columnheader" className="cell-status">
              Symbols
            </span>
            <span role="columnheader" className="cell-action">
              Action
            </span>
          </>
        }
        render={({ module }) => <Cells module={module} />}
        onActivate={({ module }) => reportFailure(remedyFor(module)?.run())}
        onMenu={({ module }, at) =>
          showMenu(at, [
            [remedyFor(module)],
            [
              { label: 'Copy Path', run: () => copyText(module.path) },
              { label: 'Copy Address', run: () => copyText(module.start) },
              !!module.buildId && { label: 'Copy Build Id', run: () => copyText(module.buildId!) },
            ],
          ])
        }
      />
      {(error ?? (willLoadMore || modules?.length === 0)) && (
        <Empty>{error ?? 'Shared libraries appear here as the program loads them.'}</Empty>
      )}
    </>
  );
}
