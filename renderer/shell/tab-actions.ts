// What dragging a panel's tab or edge does, for the keyboard and the tab's menu.
import type { DockviewApi, IDockviewPanel } from 'dockview-react';
import type { KeyboardEvent, MouseEvent } from 'react';
import { type MenuEntry, below, isMenuKey, showMenu } from '../ui/context-menu';

const RESIZE_STEP = 40;
const SIDES = [
  { name: 'Left', position: 'left', resized: 'Narrower', x: -1, y: 0 },
  { name: 'Right', position: 'right', resized: 'Wider', x: 1, y: 0 },
  { name: 'Up', position: 'top', resized: 'Taller', x: 0, y: -1 },
  { name: 'Down', position: 'bottom', resized: 'Shorter', x: 0, y: 1 },
] as const;
type Side = (typeof SIDES)[number];

function neighbourOf(dock: DockviewApi, { group }: IDockviewPanel, { x, y }: Side) {
  const { left, top, width, height } = group.element.getBoundingClientRect();
  const beyond = (start: number, size: number, step: number) =>
    start + size / 2 + step * (size / 2 + 10);
  const [atX, atY] = [beyond(left, width, x), beyond(top, height, y)];
  return dock.groups.find(({ element }) => {
    const box = element.getBoundingClientRect();
    return atX >= box.left && atX <= box.right && atY >= box.top && atY <= box.bottom;
  });
}

/** A panel leaves the tabs that it is among. One that is alone joins those on that side. */
function moveEntry(dock: DockviewApi, panel: IDockviewPanel, side: Side): MenuEntry {
  const group = panel.group.size > 1 ? panel.group : neighbourOf(dock, panel, side);
  return {
    label: `Move ${side.name}`,
    shortcut: `Ctrl+Shift+${side.name}`,
    disabledBecause: group ? undefined : 'It is at the edge',
    run() {
      const joins = group !== panel.group && !group?.locked;
      panel.api.moveTo({ group, position: joins ? 'center' : side.position });
      panel.group.element.querySelector<HTMLElement>('.dv-active-tab')?.focus();
    },
  };
}

function resizeEntry({ group }: IDockviewPanel, { name, resized, x, y }: Side): MenuEntry {
  return {
    label: `Make ${resized}`,
    shortcut: `Shift+${name}`,
    run: () =>
      group.api.setSize(
        x ? { width: group.width + x * RESIZE_STEP } : { height: group.height - y * RESIZE_STEP },
      ),
  };
}

function entriesFor(dock: DockviewApi | undefined, target: EventTarget): MenuEntry[][] {
  const title = (target as Element).closest('.dv-tab')?.textContent;
  const panel = title ? dock?.panels.find((each) => each.title === title) : undefined;
  if (!dock || !panel) return [];
  return [
    SIDES.map((side) => moveEntry(dock, panel, side)),
    SIDES.map((side) => resizeEntry(panel, side)),
    [{ label: 'Close', shortcut: 'Delete', run: () => panel.api.close() }],
  ];
}

/** For an element around the dock. */
export function tabHandlers(dock: DockviewApi | undefined) {
  return {
    onContextMenu: ({ target, clientX: x, clientY: y }: MouseEvent) =>
      showMenu({ x, y }, entriesFor(dock, target)),
    // Ahead of the dock, whose arrow keys take no notice of Shift.
    onKeyDownCapture(event: KeyboardEvent) {
      const groups = entriesFor(dock, event.target);
      const chord = `${event.ctrlKey ? 'Ctrl+' : ''}Shift+${event.key.replace('Arrow', '')}`;
      const entry = event.shiftKey && groups.flat().find(({ shortcut }) => shortcut === chord);
      if (groups.length > 0 && isMenuKey(event)) showMenu(below(event.target as Element), groups);
      else if (!entry) return;
      else if (!entry.disabledBecause) void entry.run();
      event.preventDefault();
      event.stopPropagation();
    },
  };
}
