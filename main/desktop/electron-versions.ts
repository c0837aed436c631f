// All that differs between Electron 25 and 45, as far as Faultline uses them.
// The sandboxed preload uses this file too, so what it needs of Node is passed in.
import type { IpcMainInvokeEvent, WebUtils } from 'electron';

/**
 * The user's words. Electron's default app and the fallback runtime's loader both leave the
 * package's folder among them, and a packaged app does not.
 */
export function userArguments(
  argv: string[],
  packageFolder: string,
  resolve: (...parts: string[]) => string,
): string[] {
  const words = argv.slice(1);
  const first = words.findIndex((word) => !word.startsWith('-'));
  const names = [packageFolder, resolve(packageFolder, 'dist/desktop.cjs')];
  return first >= 0 && names.includes(resolve(words[first]!))
    ? words.filter((_, at) => at !== first)
    : words;
}

/** Since Electron 33, a frame that has navigated away is null. */
export function senderUrl(event: IpcMainInvokeEvent): string | undefined {
  return event.senderFrame?.url;
}

/** Since Electron 35, an empty list of patterns no longer means every URL. */
export const EVERY_URL = { urls: ['<all_urls>'] };

/** Since Electron 43, a file dialog that is given no folder opens in Downloads. */
export function dialogFolder(preferred: string | undefined): string {
  return preferred ?? process.cwd();
}

/** Electron 25's Node lacks this, and Playwright needs it to reach the main process. */
export function addMissingNodeFunctions(require: NodeJS.Require): void {
  if (!('getBuiltinModule' in process)) Object.assign(process, { getBuiltinModule: require });
}

/** Electron 29 added `webUtils`, and 32 removed `File.path`. */
export function pathOfDroppedFile(file: object, webUtils: WebUtils | undefined): string {
  return webUtils
    ? webUtils.getPathForFile(file as File)
    : ((file as { path?: string }).path ?? '');
}
