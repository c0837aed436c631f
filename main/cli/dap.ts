import type { Command } from 'commander';

export function addDapCommand(parent: Command): void {
  parent
    .command('dap')
    .description('serve the Debug Adapter Protocol on stdin and stdout, for an editor')
    .showHelpAfterError('Run faultline dap --help for the usage.')
    .action(async () => {
      // Loaded only now, so that the other commands start without the session.
      const { serveDap } = await import('../dap/adapter');
      serveDap();
    });
}
