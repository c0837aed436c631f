import { type ReactNode, useRef } from 'react';
import { Menu, MenuItem, MenuSection, Popover } from 'react-aria-components';
import { create } from 'zustand';
import { reportFailure } from '../store/requests';
import { Icon } from './icon';

export interface MenuEntry {
  label: string;
  run: () => Promise<unknown> | void;
  shortcut?: string;
  checked?: boolean;
  disabledBecause?: string;
}

export interface Point {
  x: number;
  y: number;
}

const useMenu = create<{ open?: { at: Point; groups: MenuEntry[][] } }>(() => ({}));

export type MenuGroups = (MenuEntry | false | undefined)[][];

/** The menu key or Shift+F10, for which the browser's own event does not say where the cursor is. */
export function isMenuKey({ key, shiftKey }: { key: string; shiftKey: boolean }): boolean {
  return key === 'ContextMenu' || (key === 'F10' && shiftKey);
}

export function below(element: Element, indent = 0): Point {
  const { left, bottom } = element.getBoundingClientRect();
  return { x: left + indent, y: bottom };
}

export function showMenu(at: Point, groups: MenuGroups): void {
  const present = groups
    .map((group) => group.filter((entry) => !!entry))
    .filter((group) => group.length > 0);
  if (present.length > 0) useMenu.setState({ open: { at, groups: present } });
}

export function MenuHost(): ReactNode {
  const { open } = useMenu();
  const anchor = useRef<HTMLDivElement>(null);
  if (!open) return null;
  const close = () => useMenu.setState({ open: undefined });
  const choose = (entry: MenuEntry) => {
    close();
    // After the menu has given the focus back, which would otherwise undo what the entry focuses.
    requestAnimationFrame(() => setTimeout(() => reportFailure(entry.run())));
  };
  return (
    <>
      <div ref={anchor} style={{ position: 'fixed', left: open.at.x, top: open.at.y }} />
      <Popover
        className="floating"
        aria-label="Context menu"
        isOpen
        onOpenChange={close}
        triggerRef={anchor}
        // Beside its point, a long menu slides up to fit. Below it, it would have to scroll.
        placement="end top"
        offset={2}
        crossOffset={2}
      >
        <Menu className="menu" aria-label="Context menu" autoFocus>
          {open.groups.map((group, index) => (
            <MenuSection key={index} aria-label={group[0]?.label}>
              {group.map((entry) => (
                <MenuItem
                  key={entry.label}
                  textValue={entry.label}
                  isDisabled={!!entry.disabledBecause}
                  onAction={() => choose(entry)}
                >
                  <span className="mark inline">{entry.checked && <Icon name="check" />}</span>
                  {entry.label}
                  <span className="aside">{entry.disabledBecause ?? entry.shortcut}</span>
                </MenuItem>
              ))}
            </MenuSection>
          ))}
        </Menu>
      </Popover>
    </>
  );
}
