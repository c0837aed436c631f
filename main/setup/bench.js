import { prepareTestBed, runInWindow } from './test-bed.js';

prepareTestBed();
runInWindow('bench');
