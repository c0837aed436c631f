import { extname, join, normalize } from 'node:path';
import { protocol, session } from 'electron';
import { EVERY_URL } from './electron-versions';

const ORIGIN = 'faultline://app';
export const PAGE_URL = `${ORIGIN}/index.html`;

const CONTENT_SECURITY_POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "worker-src 'self'",
  // Monaco and xterm write style elements and attributes as they lay text out.
  "style-src 'self' 'unsafe-inline'",
  "font-src 'self'",
  "img-src 'self' data:",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
].join('; ');

const CONTENT_TYPES: Record<string, string> = {
  '.html': 'text/html',
  '.js': 'text/javascript',
  '.css': 'text/css',
  '.svg': 'image/svg+xml',
  '.ttf': 'font/ttf',
  '.woff2': 'font/woff2',
};

/** Must be called before the app is ready. */
export function registerPageScheme(): void {
  protocol.registerSchemesAsPrivileged([
    { scheme: 'faultline', privileges: { standard: true, secure: true } },
  ]);
}

/** Lets the browser load the built page and nothing else. */
export function servePage(folder: string): void {
  const browser = session.defaultSession;
  // It would download a dictionary.
  browser.setSpellCheckerEnabled(false);
  browser.setSpellCheckerLanguages([]);
  // Its successor, `handle`, loads Node's fetch and streams through it: a tenth of the start-up.
  browser.protocol.registerFileProtocol('faultline', ({ url }, respond) => {
    const path = join(folder, normalize(new URL(url).pathname));
    const headers = {
      'Content-Type': CONTENT_TYPES[extname(path)] ?? 'application/octet-stream',
      'Content-Security-Policy': CONTENT_SECURITY_POLICY,
    };
    respond({ path, headers });
  });
  browser.webRequest.onBeforeRequest(EVERY_URL, ({ url }, respond) => {
    respond({ cancel: !url.startsWith(`${ORIGIN}/`) && !url.startsWith('devtools:') });
  });
  browser.setPermissionRequestHandler((_contents, permission, respond) =>
    respond(permission.startsWith('clipboard')),
  );
}
