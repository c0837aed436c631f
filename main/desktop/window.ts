import { join } from 'node:path';
import { BrowserWindow, nativeImage, nativeTheme, screen } from 'electron';
import type { Push } from '../../app/ipc';
import { installedVersion } from '../cli/installation';
import type { Session } from '../session/session';
import { PUSH_CHANNEL } from './channels';
import { askBeforeClosing } from './closing';
import { PAGE_URL, servePage } from './page';

export function pushTo(window: BrowserWindow, message: Push): void {
  if (!window.isDestroyed()) window.webContents.send(PUSH_CHANNEL, message);
}

export function createWindow(root: string, session: Session): BrowserWindow {
  const { preferences, store } = session;
  const { workAreaSize } = screen.getPrimaryDisplay();
  const saved = preferences.data.window ?? { width: 1520, height: 940, maximized: false };
  nativeTheme.themeSource = store.state.theme;
  store.subscribe(
    ({ state }) => (nativeTheme.themeSource = state.theme ?? nativeTheme.themeSource),
  );

  servePage(join(root, 'dist/renderer'));
  const window = new BrowserWindow({
    title: 'Faultline',
    width: Math.min(saved.width, workAreaSize.width),
    height: Math.min(saved.height, workAreaSize.height),
    minWidth: 760,
    minHeight: 480,
    backgroundColor: nativeTheme.shouldUseDarkColors ? '#14161b' : '#f3f4f7',
    webPreferences: {
      preload: join(root, 'dist/preload.cjs'),
      contextIsolation: true,
      sandbox: true,
      nodeIntegration: false,
      spellcheck: false,
      // A hidden window must go on drawing output, or back-pressure would stall the program.
      backgroundThrottling: false,
    },
  });
  if (saved.maximized) window.maximize();

  if (installedVersion().endsWith('-test-build')) {
    window.on('page-title-updated', (event, title) => {
      event.preventDefault();
      window.setTitle(`${title} (test build)`);
    });
  }

  const { webContents } = window;
  webContents.setWindowOpenHandler(() => ({ action: 'deny' }));
  webContents.on('will-navigate', (event, url) => url === PAGE_URL || event.preventDefault());
  webContents.on('render-process-gone', (_event, { reason }) => {
    // The state is all here, so a new page picks up where the old one was.
    if (reason === 'crashed' || reason === 'oom' || reason === 'killed') webContents.reload();
  });
  window.on('focus', () => void session.refresh().catch(() => {}));
  askBeforeClosing(window, store, () => pushTo(window, { type: 'command', command: 'quit' }));
  window.on('close', () => {
    const { width, height } = window.getNormalBounds();
    preferences.update({ window: { width, height, maximized: window.isMaximized() } });
  });
  void window.loadURL(PAGE_URL).catch(() => {});
  // A small copy, as the full one holds up the page for 20 ms. macOS takes the bundle's.
  if (process.platform !== 'darwin')
    window.setIcon(nativeImage.createFromPath(join(root, 'assets/window-icon.png')));
  return window;
}
