import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';
import { BrowserWindow, Menu, app } from 'electron';
import { printable } from '../../app/crash-report-text';
import { StaleError, messageOf } from '../../app/errors';
import { packageRoot as root } from '../cli/installation';
import { parseWindowArguments, targetOf } from '../cli/window-arguments';
import { Session } from '../session/session';
import { kindOfFile } from '../targets/file-kinds';
import { quitWithLauncher, relaySubcommand } from './command-line';
import { addMissingNodeFunctions, userArguments } from './electron-versions';
import { installMenu } from './menu';
import { registerPageScheme } from './page';
import { createWindow, pushTo } from './window';

const words = userArguments(process.argv, root, resolve);
relaySubcommand(root, words);
quitWithLauncher();

addMissingNodeFunctions(createRequire(process.execPath));
app.setName('Faultline');
const userData =
  app.commandLine.getSwitchValue('user-data-dir') || join(app.getPath('appData'), 'Faultline');
app.setPath('userData', resolve(userData));
registerPageScheme();

const session = new Session({ userData: app.getPath('userData'), assets: join(root, 'assets') });

function report(error: unknown): void {
  if (error instanceof StaleError) return;
  console.error(`faultline: ${printable(messageOf(error))}`);
  session.store.notify('error', messageOf(error));
}
// Electron's default is a modal box, which would freeze the window.
process.on('uncaughtException', report);
process.on('unhandledRejection', report);
// A closed terminal fails every write, and reporting that would write again.
process.stderr.on('error', () => {});

// A page that hangs must not keep the app, and its gdb, from ending.
app.on('before-quit', () => {
  setTimeout(() => BrowserWindow.getAllWindows().forEach((window) => window.destroy()), 2000);
});
app.on('will-quit', (event) => {
  event.preventDefault();
  const shown = session.store.state.notices;
  void session.close().finally(() => {
    // No window is left to say that a target is still halted.
    for (const notice of session.store.state.notices)
      if (!shown.includes(notice)) console.error(`faultline: ${printable(notice.message)}`);
    app.exit();
  });
});
app.on('window-all-closed', () => app.quit());
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) process.on(signal, () => app.quit());

async function openTarget(): Promise<void> {
  const wanted = parseWindowArguments(words);
  session.coreOptions = { engine: wanted.engine, gdb: wanted.gdb, sysroot: wanted.sysroot };
  const target = targetOf(wanted, kindOfFile);
  if (target) await session.open(target);
}
// gdb reads its symbols while Chromium starts.
openTarget().catch(report);

async function openWindow(): Promise<void> {
  // Otherwise Electron builds a menu of its own first.
  Menu.setApplicationMenu(null);
  await app.whenReady();
  const window = createWindow(root, session);
  // These are done while the page's process starts, and before any request can come.
  const enableCommands = installMenu((command) => pushTo(window, { type: 'command', command }));
  (await import('./ipc')).serveRequests(window, session, enableCommands);
}
openWindow().catch(report);
