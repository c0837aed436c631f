import type { AddPanelPositionOptions, Direction, DockviewApi } from 'dockview-react';
import { FIRST_SOURCE_BOX } from '../start/source-box';
import { useSession } from '../store/session';
import { PLACES, type PanelId } from './places';

type Neighbour = readonly [PanelId, Direction];

/** Its registers and its drawing have no use for more. */
const BOUNDS_HEIGHT = 290;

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

function makeRoomForBounds(api: DockviewApi): void {
  const share = Math.min(0.42, BOUNDS_HEIGHT / api.height);
  // The dock would give the source and the console an equal part.
  if (!isCore()) resize(api, 'source', 'height', (1 - share) * FIRST_SOURCE_BOX.height);
  resize(api, 'bounds', 'height', share);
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

/** For a trace that is open with no gdb. The console says why, and offers to try again. */
function arrangeForTrace(api: DockviewApi): void {
  const panels: PanelId[] = ['source', 'stack', 'variables', 'watches', 'console', 'trace'];
  for (const id of panels) addPanel(api, id);
  resize(api, 'trace', 'height', 0.5);
  resize(api, 'watches', 'height', 0.19);
  resize(api, 'stack', 'width', FIRST_SOURCE_BOX.left);
  resize(api, 'source', 'width', FIRST_SOURCE_BOX.width);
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
  resize(api, 'console', 'height', 1 - FIRST_SOURCE_BOX.height);
  resize(api, 'watches', 'height', 0.19);
  resize(api, 'stack', 'width', FIRST_SOURCE_BOX.left);
  resize(api, 'source', 'width', FIRST_SOURCE_BOX.width);
  resize(api, 'console', 'width', 0.33);
  resize(api, 'terminal', 'width', 0.19);
}

export function arrange(api: DockviewApi): void {
  api.clear();
  if (useSession.getState().firmware) arrangeForFirmware(api);
  else if (isCore()) arrangeForCore(api);
  else if (useSession.getState().target?.kind === 'trace') arrangeForTrace(api);
  else arrangeForProgram(api);
  api.getPanel('source')?.api.setActive();
}

export function addWithRoom(api: DockviewApi, id: PanelId): void {
  const stackWidth = api.getPanel('stack')?.group.api.width;
  addPanel(api, id);
  if (id === 'fault') makeRoomForFault(api, stackWidth);
  if (id === 'trace') makeRoomForTrace(api);
  if (id === 'bounds') makeRoomForBounds(api);
  if (id === 'crash') resize(api, id, 'width', 0.31);
}
