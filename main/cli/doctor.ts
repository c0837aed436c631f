import type { Command } from 'commander';
import { attempt } from '../../app/errors';
import { installedElectron } from '../setup/electron-runtime.js';
import { packageRoot, packagedElectron } from './installation';

export function addDoctorCommand(parent: Command): void {
  parent
    .command('doctor')
    .description('check the debuggers, servers, kernel settings and sandbox of this machine')
    .action(async () => {
      const { doctorReport } = await import('../doctor/report');
      const electron = packagedElectron ?? attempt(() => installedElectron(packageRoot));
      console.log(await doctorReport(electron));
    });
}
