import type { Command } from 'commander';

export function addDoctorCommand(parent: Command): void {
  parent
    .command('doctor')
    .description('check the debuggers, servers and kernel settings of this machine')
    .action(async () => {
      const { doctorReport } = await import('../doctor/report');
      console.log(await doctorReport());
    });
}
