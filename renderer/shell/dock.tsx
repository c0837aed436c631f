import 'dockview-react/dist/styles/dockview.css';
import './dock.css';
import {
  type DockviewApi,
  DockviewReact,
  type IDockviewHeaderActionsProps,
  type IDockviewPanelProps,
} from 'dockview-react';
import {
  type ComponentType,
  type ReactNode,
  useEffect,
  useState,
  useSyncExternalStore,
} from 'react';
import { BreakpointActions, BreakpointsPanel } from '../breakpoints/breakpoints-panel';
import { CrashReportActions, CrashReportPanel } from '../crash-report/crash-report-panel';
import { MemoryPanel } from '../memory/memory-panel';
import { RegistersPanel } from '../registers/registers-panel';
import { SignalsPanel } from '../signals/signals-panel';
import { SourcePanel } from '../source/source-panel';
import { StackPanel } from '../stack/stack-panel';
import { ConsolePanel, ProgramTerminalPanel } from '../terminal/terminal-panel';
import { FormatButton } from '../variables/formats';
import { VariablesPanel } from '../variables/variables-panel';
import { WatchesPanel } from '../variables/watches-panel';
import { type PanelId, adoptDock } from './layout';

const PANELS: Record<PanelId, { Body: ComponentType; Actions?: ComponentType }> = {
  source: { Body: SourcePanel },
  stack: { Body: StackPanel },
  variables: { Body: VariablesPanel, Actions: FormatButton },
  watches: { Body: WatchesPanel },
  console: { Body: ConsolePanel },
  terminal: { Body: ProgramTerminalPanel },
  breakpoints: { Body: BreakpointsPanel, Actions: BreakpointActions },
  signals: { Body: SignalsPanel },
  crash: { Body: CrashReportPanel, Actions: CrashReportActions },
  registers: { Body: RegistersPanel },
  memory: { Body: MemoryPanel },
};

/** A hidden panel is not mounted, and so asks for nothing. The dock names the region around it. */
function Panel({ api }: IDockviewPanelProps): ReactNode {
  const visible = useSyncExternalStore(
    (changed) => {
      const subscription = api.onDidVisibilityChange(changed);
      return () => subscription.dispose();
    },
    () => api.isVisible,
  );
  const id = api.id as PanelId;
  const { Body } = PANELS[id];
  return (
    <div className="panel" data-panel={id}>
      {visible && <Body />}
    </div>
  );
}

function HeaderActions({ activePanel }: IDockviewHeaderActionsProps): ReactNode {
  const Actions = activePanel && PANELS[activePanel.id as PanelId].Actions;
  return <div className="panel-actions">{Actions && <Actions />}</div>;
}

const COMPONENTS = { panel: Panel };
const THEME = { name: 'faultline', className: 'faultline-dock' };

export function Dock(): ReactNode {
  const [api, setApi] = useState<DockviewApi>();
  useEffect(() => api && adoptDock(api), [api]);
  return (
    <DockviewReact
      theme={THEME}
      components={COMPONENTS}
      rightHeaderActionsComponent={HeaderActions}
      disableFloatingGroups
      onReady={(event) => setApi(event.api)}
    />
  );
}
