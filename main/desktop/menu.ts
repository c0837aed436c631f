import { Menu, type MenuItemConstructorOptions } from 'electron';
import { COMMANDS, COMMAND_IDS, type CommandId, MENUS } from '../../app/commands';

type Entry = MenuItemConstructorOptions;

const RULE: Entry = { type: 'separator' };
const ZOOM: Entry[] = [{ role: 'zoomIn' }, { role: 'zoomOut' }, { role: 'resetZoom' }];

function showBar(entriesOf: (name: string, groups: CommandId[][]) => Entry[]): Menu {
  // On macOS, copy and paste in text fields come from the Edit menu.
  const forMac: Entry[] =
    process.platform === 'darwin' ? [{ role: 'appMenu' }, { role: 'editMenu' }] : [];
  const menus = Object.entries(MENUS).map(([name, groups]) => ({
    label: `&${name}`,
    submenu: entriesOf(name, groups),
  }));
  const menu = Menu.buildFromTemplate([...forMac, ...menus]);
  Menu.setApplicationMenu(menu);
  return menu;
}

function showCommands(run: (command: CommandId) => void): Menu {
  const entry = (id: CommandId): Entry => ({
    id,
    label: COMMANDS[id].title,
    accelerator: COMMANDS[id].key,
    // The page handles the keys, since only it can tell a held key from a new press.
    registerAccelerator: false,
    click: () => run(id),
  });
  return showBar((name, groups) => [
    ...groups.flatMap((group, index) => [...(index > 0 ? [RULE] : []), ...group.map(entry)]),
    ...(name === 'View' ? [RULE, ...ZOOM] : []),
  ]);
}

/**
 * Installs the menu bar, and returns the function that says which commands are enabled. The menus
 * are filled at its first call: before that the page cannot run them, and they would delay it.
 */
export function installMenu(run: (command: CommandId) => void): (enabled: string[]) => void {
  showBar(() => []);
  let menu: Menu | undefined;
  return (enabled) => {
    menu ??= showCommands(run);
    for (const id of COMMAND_IDS) {
      const entry = menu.getMenuItemById(id);
      if (entry) entry.enabled = enabled.includes(id);
    }
  };
}
