import { Menu, type MenuItemConstructorOptions } from 'electron';
import { COMMANDS, COMMAND_IDS, type CommandId, MENUS } from '../../app/commands';

/** Installs the menu bar, and returns the function that says which commands are enabled. */
export function installMenu(run: (command: CommandId) => void): (enabled: string[]) => void {
  const item = (id: CommandId): MenuItemConstructorOptions => ({
    id,
    label: COMMANDS[id].title,
    accelerator: COMMANDS[id].key,
    // The page handles the keys, since only it can tell a held key from a new press.
    registerAccelerator: false,
    click: () => run(id),
  });
  const rule = { type: 'separator' } as const;
  const zoom = (['zoomIn', 'zoomOut', 'resetZoom'] as const).map((role) => ({ role }));
  const menus = Object.entries(MENUS).map(([name, groups]) => ({
    label: `&${name}`,
    submenu: [
      ...groups.flatMap((group, index) => [...(index > 0 ? [rule] : []), ...group.map(item)]),
      ...(name === 'View' ? [rule, ...zoom] : []),
    ],
  }));
  // On macOS, copy and paste in text fields come from the Edit menu.
  const forMac =
    process.platform === 'darwin' ? ([{ role: 'appMenu' }, { role: 'editMenu' }] as const) : [];
  const menu = Menu.buildFromTemplate([...forMac, ...menus]);
  Menu.setApplicationMenu(menu);

  return (enabled) => {
    for (const id of COMMAND_IDS) {
      const entry = menu.getMenuItemById(id);
      if (entry) entry.enabled = enabled.includes(id);
    }
  };
}
