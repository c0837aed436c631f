import 'dockview-react/dist/styles/dockview.css';
import './dock.css';
import {
  type DockviewApi,
  DockviewReact,
  type IDockviewHeaderActionsProps,
  type IDockviewPanelProps,
} from 'dockview-react';
import { type ReactNode, useEffect, useState, useSyncExternalStore } from 'react';
import { adoptDock } from './layout';
import { PANELS } from './panels';
import type { PanelId } from './places';
import { tabHandlers } from './tab-actions';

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
    <div className="panel" data-panel={id} tabIndex={-1}>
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
    <div className="dock" {...tabHandlers(api)}>
      <DockviewReact
        theme={THEME}
        components={COMPONENTS}
        rightHeaderActionsComponent={HeaderActions}
        disableFloatingGroups
        onReady={(event) => setApi(event.api)}
      />
    </div>
  );
}
