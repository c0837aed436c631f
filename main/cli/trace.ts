import { type Command, InvalidArgumentError, Option } from 'commander';
import type { ExportOptions } from './trace-export';

function parseTracepoint(text: string): number {
  if (/^[1-9]\d{0,4}$/.test(text)) return Number(text);
  throw new InvalidArgumentError("A tracepoint's number is a whole number above 0.");
}

export function addTraceCommand(parent: Command): void {
  parent
    .command('trace')
    .description('work with a trace file')
    .command('export')
    .description(
      'write a row for each frame of a trace, with a column for each collected expression',
    )
    .argument('<trace>', "a trace file, from Faultline or from gdb's tsave")
    .requiredOption('--exe <program>', 'the program that was traced')
    .addOption(
      new Option('--format <name>', 'what to write').choices(['csv', 'jsonl']).default('csv'),
    )
    .option('--tracepoint <n>', "only this tracepoint's frames and columns", parseTracepoint)
    .showHelpAfterError('Run faultline trace export --help for the usage.')
    .action(async (trace: string, options: ExportOptions) => {
      // Loaded only now, so that the other commands start without the native engine.
      const { exportTrace } = await import('./trace-export');
      await exportTrace(trace, options);
    });
}
