import type {
  AddPanelPositionOptions,
  Direction,
  DockviewApi,
  SerializedDockview,
} from 'dockview-react';
import type { View } from '../../app/model/workspace';
import { useSession } from '../store/session';
import { updateView, useView } from '../store/view';

const UNDER_SOURCE = [
  ['disassembly', 'within'],
  ['symbols', 'within'],
  ['libraries', 'within'],
  ['labels', 'within'],
  ['memory', 'within'],
  ['memoryMap', 'within'],
  ['arrayPlot', 'within'],
  ['source', 'below'],
] as const;

/** Each panel's name, and the panels that it goes next to, of which the first that is open is used. */
const PLACES = {
  source: {
    title: 'Source',
    edge: 'above',
    beside: [
      ['stack', 'right'],
      ['variables', 'left'],
    ],
  },
  stack: { title: 'Call stack', edge: 'left', beside: [['source', 'left']] },
  variables: {
    title: 'Variables',
    edge: 'right',
    beside: [
      ['watches', 'above'],
      ['source', 'right'],
    ],
  },
  watches: {
    title: 'Watches',
    edge: 'right',
    beside: [
      ['variables', 'below'],
      ['source', 'right'],
    ],
  },
  console: {
    title: 'gdb console',
    edge: 'below',
    beside: [
      ['terminal', 'left'],
      ['breakpoints', 'left'],
    ],
  },
  terminal: {
    title: 'Program terminal',
    edge: 'below',
    beside: [
      ['console', 'right'],
      ['breakpoints', 'left'],
    ],
  },
  breakpoints: {
    title: 'Breakpoints',
    edge: 'below',
    beside: [
      ['terminal', 'right'],
      ['console', 'right'],
    ],
  },
  signals: {
    title: 'Signals',
    edge: 'below',
    beside: [
      ['breakpoints', 'within'],
      ['console', 'within'],
    ],
  },
  crash: { title: 'Crash report', edge: 'left', beside: [] },
  fault: { title: 'Fault report', edge: 'left', beside: [] },
  peripherals: {
    title: 'Peripherals',
    edge: 'right',
    beside: [
      ['variables', 'within'],
      ['source', 'right'],
    ],
  },
  probeLog: { title: 'Probe log', edge: 'below', beside: [['console', 'within']] },
  registers: {
    title: 'Registers',
    edge: 'right',
    beside: [
      ['variables', 'within'],
      ['source', 'right'],
    ],
  },
  memory: { title: 'Memory', edge: 'below', beside: UNDER_SOURCE },
  memoryMap: { title: 'Memory map', edge: 'below', beside: UNDER_SOURCE },
  arrayPlot: { title: 'Array plot', edge: 'below', beside: UNDER_SOURCE },
  trace: { title: 'Trace', edge: 'below', beside: [['console', 'within']] },
  bounds: { title: 'MPX bounds', edge: 'below', beside: [] },
  recording: {
    title: 'Recording',
    edge: 'below',
    beside: [
      ['breakpoints', 'within'],
      ['console', 'within'],
    ],
  },
  disassembly: { title: 'Disassembly', edge: 'below', beside: UNDER_SOURCE },
  symbols: { title: 'Symbols', edge: 'below', beside: UNDER_SOURCE },
  libraries: { title: 'Libraries', edge: 'below', beside: UNDER_SOURCE },
  labels: { title: 'Labels', edge: 'below', beside: UNDER_SOURCE },
} as const;

export type PanelId = keyof typeof PLACES;

let dock: DockviewApi | undefined;
/** Each target gets a dock of its own, a moment after it has opened. */
let dockedSerial: number | undefined;
let awaitingDock: PanelId | undefined;

type Neighbour = readonly [PanelId, Direction];

const isCore = () => useSession.getState().target?.kind === 'core';

function addPanel(
  api: DockviewApi,
  id: PanelId,
  beside: readonly Neighbour[] = PLACES[id].beside,
): void {
  const { title, edge } = PLACES[id];
  const neighbour = beside.find(([other]) => api.getPanel(other));
  const position: AddPanelPositionOptions = neighbour
    ? { referencePanel: neighbour[0], direction: neighbour[1] }
    : { direction: edge };
  const { group } = api.addPanel({ id, component: 'panel', title, position });
  if (id !== 'source') return;
  // It has tabs of its own, one for each file.
  group.header.hidden = true;
  group.locked = true;
}

function resize(api: DockviewApi, id: PanelId, side: 'width' | 'height', share: number): void {
  api.getPanel(id)?.group.api.setSize({ [side]: Math.round(api[side] * share) });
}

/** A table beside a plot needs more than the console, whose place it shares. */
function makeRoomForTrace(api: DockviewApi): void {
  resize(api, 'trace', 'height', 0.5);
  resize(api, 'trace', 'width', 0.73);
  const [terminal, breakpoints] = [api.getPanel('terminal'), api.getPanel('breakpoints')];
  const isBeside =
    terminal &&
    breakpoints &&
    terminal.group !== breakpoints.group &&
    terminal.api.height === breakpoints.api.height;
  if (!isBeside) return;
  terminal.api.moveTo({ group: breakpoints.group, position: 'bottom' });
  resize(api, 'trace', 'width', 0.73);
}

/** The report comes first, and nothing is there that needs a program to run. */
function arrangeForCore(api: DockviewApi): void {
  addPanel(api, 'source');
  addPanel(api, 'variables');
  addPanel(api, 'crash');
  addPanel(api, 'console', [['source', 'below']]);
  addPanel(api, 'stack', [['variables', 'below']]);
  addPanel(api, 'watches', [['stack', 'above']]);
  resize(api, 'crash', 'width', 0.31);
  resize(api, 'source', 'width', 0.46);
  resize(api, 'console', 'height', 0.29);
  resize(api, 'variables', 'height', 0.38);
  resize(api, 'watches', 'height', 0.2);
}

/** The left is kept for the fault report, and firmware has no terminal. */
function arrangeForFirmware(api: DockviewApi): void {
  const { target } = useSession.getState();
  addPanel(api, 'source');
  addPanel(api, 'stack', [['source', 'right']]);
  addPanel(api, 'variables', [['stack', 'below']]);
  addPanel(api, 'watches', [['variables', 'within']]);
  if (!isCore()) {
    addPanel(api, 'peripherals');
    addPanel(api, 'console', [['source', 'below']]);
    addPanel(api, 'breakpoints', [['variables', 'below']]);
    if (target?.kind === 'probe') addPanel(api, 'probeLog');
  }
  for (const id of ['variables', 'console'] as const) api.getPanel(id)?.api.setActive();
  resize(api, 'stack', 'width', 0.26);
  resize(api, 'stack', 'height', 0.38);
  resize(api, 'variables', 'height', 0.38);
  resize(api, 'console', 'height', 0.29);
}

/** The source and what is below it give up the room. */
function makeRoomForFault(api: DockviewApi, stackWidth: number | undefined): void {
  resize(api, 'fault', 'width', 0.28);
  api.getPanel('stack')?.group.api.setSize({ width: stackWidth });
  resize(api, 'fault', 'width', 0.28);
}

function arrangeForProgram(api: DockviewApi): void {
  const panels: PanelId[] = [
    'source',
    'stack',
    'variables',
    'watches',
    'console',
    'terminal',
    'breakpoints',
  ];
  for (const id of panels) addPanel(api, id);
  resize(api, 'console', 'height', 0.29);
  resize(api, 'watches', 'height', 0.19);
  resize(api, 'stack', 'width', 0.21);
  resize(api, 'source', 'width', 0.52);
  resize(api, 'console', 'width', 0.33);
  resize(api, 'terminal', 'width', 0.19);
}

function arrange(api: DockviewApi): void {
  api.clear();
  if (useSession.getState().firmware) arrangeForFirmware(api);
  else if (isCore()) arrangeForCore(api);
  else arrangeForProgram(api);
  api.getPanel('source')?.api.setActive();
}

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
  if (!dock.getPanel(id)) {
    const stackWidth = dock.getPanel('stack')?.group.api.width;
    addPanel(dock, id);
    if (id === 'fault') makeRoomForFault(dock, stackWidth);
    if (id === 'trace') makeRoomForTrace(dock);
    if (id === 'bounds') resize(dock, id, 'height', 0.42);
    if (id === 'crash') resize(dock, id, 'width', 0.31);
  }
  const panel = dock.getPanel(id);
  if (focus || !panel?.api.isVisible) panel?.api.setActive();
  if (!focus) return;
  const focusable = `[data-panel="${id}"] :is(textarea:not([aria-hidden]), .native-edit-context, .tree, .panel-bar input)`;
  requestAnimationFrame(() => document.querySelector<HTMLElement>(focusable)?.focus());
}
