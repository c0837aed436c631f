export { RestartDialog } from './restart-dialog';
export { SettingsDialog } from './settings-dialog';
export { subjectOf } from './subject';
export { TracepointDialog } from './tracepoint-dialog';
