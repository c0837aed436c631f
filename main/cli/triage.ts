import type { Command } from 'commander';
import { expandHome } from '../targets/home-paths';
import type { TriageOptions } from './triage-run';

export function addTriageCommand(parent: Command): void {
  parent
    .command('triage')
    .description('say why the process that left a core dump died')
    .argument('<core>', 'the core dump, which may be compressed with gzip, zstd, xz or lz4')
    .option('--exe <program>', 'the program that crashed, if it is not found by itself', expandHome)
    .option(
      '--sysroot <dir>',
      "a copy of the crashed machine's files, to find libraries in",
      expandHome,
    )
    .option('--variables', "add each frame's arguments and locals")
    .option('--json', 'print JSON in place of text')
    .showHelpAfterError('Run faultline triage --help for the usage.')
    .action(async (core: string, options: TriageOptions) => {
      // Loaded only now, so that the other commands start without the native engine.
      const { triage } = await import('./triage-run');
      await triage(core, options);
    });
}
