import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';
import { app } from 'electron';
import { StaleError, messageOf } from '../../app/errors';
import { parseWindowArguments, targetOf } from '../cli/window-arguments';
import { Session } from '../session/session';
import { isCoreFile } from '../targets/file-kinds';
import { addMissingNodeFunctions, userArguments } from './electron-versions';
import { serveRequests } from './ipc';
import { registerPageScheme } from './page';
import { createWindow } from './window';

const root = join(__dirname, '..');

addMissingNodeFunctions(createRequire(process.execPath));
app.setName('Faultline');
const userData =
  app.commandLine.getSwitchValue('user-data-dir') || join(app.getPath('appData'), 'Faultline');
app.setPath('userData', resolve(userData));
registerPageScheme();

const session = new Session({ userData: app.getPath('userData'), assets: join(root, 'assets') });

function report(error: unknown): void {
  if (error instanceof StaleError) return;
  console.error(`faultline: ${messageOf(error)}`);
  session.store.notify('error', messageOf(error));
}
// Electron's default is a modal box, which would freeze the window.
process.on('uncaughtException', report);
process.on('unhandledRejection', report);
// A closed terminal fails every write, and reporting that would write again.
process.stderr.on('error', () => {});

app.on('will-quit', (event) => {
  event.preventDefault();
  void session.close().finally(() => app.exit());
});
app.on('window-all-closed', () => app.quit());
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) process.on(signal, () => app.quit());

async function start(): Promise<void> {
  await app.whenReady();
  serveRequests(createWindow(root, session), session);
  const wanted = parseWindowArguments(userArguments(process.argv, root, resolve));
  session.coreOptions = { engine: wanted.engine, gdb: wanted.gdb, sysroot: wanted.sysroot };
  const target = targetOf(wanted, isCoreFile);
  if (target) await session.open(target);
}
start().catch(report);
