import { readFileSync } from 'node:fs';
import { delimiter } from 'node:path';

const NPMS_NAME = /^(npm_.*|INIT_CWD|NODE|COLOR)$/;
const NPMS_FOLDER = /[\\/](node_modules[\\/]\.bin|node-gyp-bin)$/;
/** npm runs a script through a shell, which may or may not still be there. */
const FURTHEST_NPM = 2;

/** What npm itself was started with, where the system tells. */
function environmentOfNpm() {
  try {
    for (let [pid, distance] = [process.ppid, 1]; distance <= FURTHEST_NPM; distance++) {
      const entries = readFileSync(`/proc/${pid}/environ`, 'utf8').split('\0');
      const pairs = entries.flatMap((entry) => {
        const [, name, value] = /^([^=]+)=(.*)$/s.exec(entry) ?? [];
        return name ? [/** @type {const} */ ([name, value])] : [];
      });
      const env = Object.fromEntries(pairs);
      if (env.PATH && env.npm_lifecycle_script !== process.env.npm_lifecycle_script) return env;
      pid = Number(/^PPid:\s*(\d+)/m.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1]);
    }
  } catch {
    // There is no /proc.
  }
  return undefined;
}

function withoutKnownAdditions() {
  const folders = process.env.PATH?.split(delimiter) ?? [];
  while (NPMS_FOLDER.test(folders[0] ?? '')) folders.shift();
  const kept = Object.entries(process.env).filter(([name]) => !NPMS_NAME.test(name));
  return { ...Object.fromEntries(kept), PATH: folders.join(delimiter), PWD: process.cwd() };
}

/** Goes back to the folder and the environment that the user typed `npm start` in. */
export function leaveNpm() {
  if (!process.env.npm_lifecycle_script) return;
  process.chdir(process.env.INIT_CWD ?? '.');
  const users = environmentOfNpm() ?? withoutKnownAdditions();
  for (const name of Object.keys(process.env)) delete process.env[name];
  Object.assign(process.env, users);
}
