import { chmodSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'vite';
import { root } from './project.js';

const dist = join(root, 'dist');
/** One wider character would double a script's size in memory, and slow its reading. */
const ASCII = { asciiOnly: true };

/**
 * Electron 25, the oldest runtime, has Node 18 and takes only CommonJS.
 * @param {string} entry
 * @param {string} name
 */
function buildForNode(entry, name) {
  return build({
    root,
    configFile: false,
    logLevel: 'warn',
    ssr: { noExternal: true, external: ['electron', '@lydell/node-pty'] },
    build: {
      ssr: entry,
      target: 'node18',
      outDir: dist,
      emptyOutDir: false,
      license: { fileName: `licences/${name}.md` },
      rolldownOptions: {
        output: {
          format: 'cjs',
          // Names stay, for stack traces. Every start reads and scans the rest.
          comments: false,
          minify: {
            compress: false,
            mangle: false,
            codegen: { ...ASCII, removeWhitespace: false },
          },
          entryFileNames: `${name}.cjs`,
          chunkFileNames: `${name}-[name].cjs`,
        },
      },
    },
  });
}

/** @type {Record<string, () => Promise<unknown>>} */
const parts = {
  faultline: () => buildForNode('main/cli/main.ts', 'faultline'),
  desktop: () => buildForNode('main/desktop/start.ts', 'desktop'),
  window: () => buildForNode('main/desktop/main.ts', 'window'),
  worker: () => buildForNode('main/native/worker.ts', 'native-worker'),
  preload: () => buildForNode('main/desktop/preload.ts', 'preload'),
  renderer: () =>
    build({
      root: join(root, 'renderer'),
      configFile: false,
      logLevel: 'warn',
      build: {
        target: 'chrome114',
        outDir: join(dist, 'renderer'),
        emptyOutDir: true,
        license: { fileName: 'licences.md' },
        assetsInlineLimit: 0,
        reportCompressedSize: false,
        chunkSizeWarningLimit: 4000,
        rolldownOptions: { output: { minify: { codegen: ASCII } } },
      },
    }),
};

// `npm run build -- renderer` rebuilds just that part.
const named = process.argv.slice(2);
if (named.length === 0) rmSync(dist, { recursive: true, force: true });
const wanted = Object.entries(parts).filter(([name]) => !named.length || named.includes(name));
await Promise.all(wanted.map(([, buildPart]) => buildPart()));
chmodSync(join(dist, 'faultline.cjs'), 0o755);
