import { dirname, join } from 'node:path';
import { type BrowserWindow, app, dialog, ipcMain } from 'electron';
import { StaleError, UserError, messageOf } from '../../app/errors';
import {
  type Outcome,
  type Push,
  type RequestName,
  type TerminalName,
  requestSchemas,
} from '../../app/ipc';
import { baseName } from '../../app/paths';
import { type Handlers, type WindowRequest, sessionHandlers } from '../session/requests';
import type { Session } from '../session/session';
import { REQUEST_CHANNEL } from './channels';
import { dialogFolder, senderUrl } from './electron-versions';
import { PAGE_URL } from './page';
import { pushTo } from './window';

function windowHandlers(
  window: BrowserWindow,
  session: Session,
): Handlers<Exclude<WindowRequest, 'setEnabledCommands'>> {
  const push = (message: Push) => pushTo(window, message);
  const folder = () =>
    dialogFolder(session.store.state.program ? dirname(session.store.state.program) : undefined);
  const choose = async (title: string, kind: 'file' | 'folder' = 'file') => {
    const properties = [kind === 'file' ? 'openFile' : 'openDirectory'] as const;
    const { filePaths } = await dialog.showOpenDialog(window, {
      title,
      defaultPath: folder(),
      properties: [...properties],
    });
    return filePaths[0] ?? null;
  };
  const view = (terminal: TerminalName) =>
    session.terminals[terminal].view((data) => push({ type: 'terminal', terminal, data }));
  let unsubscribe = () => {};

  return {
    subscribe() {
      unsubscribe();
      const snapshot = session.store.snapshot();
      unsubscribe = session.store.subscribe((patch) => push({ type: 'patch', patch }));
      return { ...snapshot, scrollback: { console: view('console'), program: view('program') } };
    },
    quit: () => app.quit(),
    choosePath: ({ title, kind }) => choose(title, kind),
    async chooseSavePath({ title, name }) {
      const defaultPath = join(folder(), baseName(name));
      return (await dialog.showSaveDialog(window, { title, defaultPath })).filePath || null;
    },
    async locateSource(missing) {
      const found = await choose(`Locate ${baseName(missing)}`);
      if (found) await session.current.mapSource(missing, found);
      return found;
    },
    async saveCore() {
      const { engine } = session.live;
      const { program, inferiors } = session.store.state;
      const name = [baseName(program ?? 'program'), inferiors[0]?.pid, 'core'].filter(Boolean);
      const { filePath } = await dialog.showSaveDialog(window, {
        title: 'Save Core Dump',
        defaultPath: join(folder(), name.join('.')),
      });
      if (!filePath) return;
      await engine.cores.save(filePath);
      session.store.notify('info', `The core dump was saved as ${filePath}.`);
    },
    async importBreakpoints() {
      const path = await choose('Import Breakpoints');
      if (path) await session.live.breakpoints.importFrom(path);
    },
    async exportBreakpoints() {
      const defaultPath = join(folder(), 'breakpoints.gdb');
      const { filePath } = await dialog.showSaveDialog(window, {
        title: 'Export Breakpoints',
        defaultPath,
      });
      if (filePath) await session.live.breakpoints.exportTo(filePath);
    },
  };
}

/** The one door between the page and the rest: checks the sender, the name and the payload. */
export function serveRequests(
  window: BrowserWindow,
  session: Session,
  setEnabledCommands: (enabled: string[]) => void,
): void {
  const handlers: Handlers<RequestName> = {
    ...sessionHandlers(session),
    ...windowHandlers(window, session),
    setEnabledCommands,
  };

  const serve = (name: unknown, payload: unknown): unknown => {
    if (typeof name !== 'string' || !Object.hasOwn(requestSchemas, name))
      throw new UserError('There is no such request.');
    const parsed = requestSchemas[name as RequestName].safeParse(payload);
    if (!parsed.success)
      throw new UserError(`That was refused. ${parsed.error.issues[0]?.message}`);
    return (handlers[name as RequestName] as (payload: unknown) => unknown)(parsed.data);
  };

  ipcMain.handle(REQUEST_CHANNEL, async (event, name, payload): Promise<Outcome<unknown>> => {
    try {
      if (event.sender !== window.webContents || senderUrl(event) !== PAGE_URL)
        throw new StaleError();
      const value = await serve(name, payload);
      // So that the page has a request's effects before its reply.
      if (value === undefined && !String(name).startsWith('terminal')) session.store.flush();
      return { value };
    } catch (error) {
      if (!(error instanceof UserError || error instanceof StaleError)) console.error(error);
      return { error: messageOf(error), stale: error instanceof StaleError };
    }
  });
}
