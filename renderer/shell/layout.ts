import type { DockviewApi, SerializedDockview } from 'dockview-react';
import type { View } from '../../app/model/workspace';
import { useSession } from '../store/session';
import { updateView, useView } from '../store/view';
import { addWithRoom, arrange } from './arrangements';
import { PLACES, type PanelId } from './places';

/** What a panel is worked through, and failing that, whatever it has. */
const MAIN_CONTROL = 'textarea:not([aria-hidden]), .native-edit-context, .tree, .panel-bar input';
const ANY_CONTROL = 'input, .button:enabled, [tabindex="0"]:not(.icon-button)';
const LOAD_MS = 5000;

let dock: DockviewApi | undefined;
/** Each target gets a dock of its own, a moment after it has opened. */
let dockedSerial: number | undefined;
let awaitingDock: PanelId | undefined;

/** Lays the panels out as the workspace has them. Returns the function that lets go of the dock. */
export function adoptDock(api: DockviewApi): () => void {
  dock = api;
  dockedSerial = useSession.getState().targetSerial;
  try {
    api.fromJSON(useView.getState().layout as unknown as SerializedDockview);
    if (!api.getPanel('source') || api.panels.some(({ id }) => !(id in PLACES))) arrange(api);
  } catch {
    arrange(api);
  }
  showReport();
  if (awaitingDock) showPanel(awaitingDock, { focus: false });
  let timer: number | undefined;
  const save = () =>
    updateView({ layout: JSON.parse(JSON.stringify(api.toJSON())) as View['layout'] });
  const subscription = api.onDidLayoutChange(() => {
    clearTimeout(timer);
    timer = window.setTimeout(save, 50);
  });
  return () => {
    clearTimeout(timer);
    subscription.dispose();
    if (dock === api) dock = undefined;
  };
}

export function resetLayout(): void {
  if (dock) arrange(dock);
  showReport();
}

function showReport(): void {
  const { crashReport, faultReport } = useSession.getState();
  if (crashReport ?? faultReport) showPanel(crashReport ? 'crash' : 'fault', { focus: false });
}

export function showPanel(id: PanelId, { focus } = { focus: true }): void {
  const isDocked = dockedSerial === useSession.getState().targetSerial;
  if (!isDocked || id === awaitingDock) awaitingDock = isDocked ? undefined : id;
  if (!dock || !isDocked) return;
  if (!dock.getPanel(id)) addWithRoom(dock, id);
  const panel = dock.getPanel(id);
  if (focus || !panel?.api.isVisible) panel?.api.setActive();
  // At once, for the keys that follow, and again once the dock has drawn a panel that was hidden.
  if (focus) controlOf(id)?.focus();
  requestAnimationFrame(() => {
    if (focus && !document.activeElement?.closest('.floating')) focusWhenLoaded(id);
    // The list of hidden tabs appears at the end of this frame, and may cover this one.
    requestAnimationFrame(() =>
      panel?.group.element.querySelector('.dv-active-tab')?.scrollIntoView({ block: 'nearest' }),
    );
  });
}

const elementOf = (id: PanelId) => document.querySelector<HTMLElement>(`[data-panel="${id}"]`);
const controlOf = (id: PanelId) =>
  elementOf(id)?.querySelector<HTMLElement>(MAIN_CONTROL) ??
  elementOf(id)?.querySelector<HTMLElement>(ANY_CONTROL);

/** The panel itself holds the focus while its code and its first answer are on their way. */
function focusWhenLoaded(id: PanelId, deadline = performance.now() + LOAD_MS): void {
  const [panel, control] = [elementOf(id), controlOf(id)];
  (control ?? panel)?.focus();
  if (control || performance.now() > deadline) return;
  requestAnimationFrame(() => {
    const isStillWanted = panel ? document.activeElement === panel : dock?.activePanel?.id === id;
    if (isStillWanted) focusWhenLoaded(id, deadline);
  });
}
