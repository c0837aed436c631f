// npm runs this before it packs, and when it installs from a git URL.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { ensureBuilt, requireNodeToBuild, root, run } from './project.js';

requireNodeToBuild();
// For a global install, npm does not put the build's tools in its clone.
if (!existsSync(join(root, 'node_modules/vite'))) {
  const here = ['--global=false', '--location=project', `--prefix=${root}`];
  run('npm', ['ci', '--include=dev', '--ignore-scripts', '--loglevel=error', ...here]);
}
ensureBuilt();
