import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { ensureNpmPackages, root, run } from './project.js';
import { prepareTestBed, runInWindow } from './test-bed.js';

ensureNpmPackages();
// The checks take one core for minutes, and need none of what is installed meanwhile.
const lint = spawn('npm', ['run', 'lint'], { cwd: root, stdio: 'inherit' });
const linted = once(lint, 'exit');
process.on('exit', () => lint.kill());

prepareTestBed();
run('npx', ['vitest', 'run', '-c', 'e2e/vitest.config.ts']);
await linted;
if (lint.exitCode !== 0) process.exit(1);
runInWindow('window');
