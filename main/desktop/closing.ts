import { setTimeout as delay } from 'node:timers/promises';
import { type BrowserWindow, app } from 'electron';
import { unsavedFrames } from '../../app/model/session-state';
import type { StateStore } from '../session/state-store';

const PATIENCE_MS = 2000;

/** Closing the window on an unsaved trace goes through `ask`. A signal, or a page that hangs, does not. */
export function askBeforeClosing(window: BrowserWindow, store: StateStore, ask: () => void): void {
  let isQuitting = false;
  app.on('before-quit', () => (isQuitting = true));
  window.on('close', (event) => {
    if (isQuitting || unsavedFrames(store.state) === 0) return;
    event.preventDefault();
    const answers = window.webContents.executeJavaScript('true').catch(() => false);
    void Promise.race([answers, delay(PATIENCE_MS, false)]).then((isResponsive) =>
      isResponsive ? ask() : app.quit(),
    );
  });
}
