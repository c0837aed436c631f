import { run } from './project.js';
import { prepareTestBed, runInWindow } from './test-bed.js';

prepareTestBed();
run('npm', ['run', 'lint']);
run('npx', ['vitest', 'run', '-c', 'e2e/vitest.config.ts']);
runInWindow('window');
