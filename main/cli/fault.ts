import { type Command, InvalidArgumentError, Option } from 'commander';
import type { FaultOptions } from './fault-run';

const SOURCES = ['jlink', 'server', 'snapshot'] as const;

function parseSpeed(text: string): number {
  if (/^[1-9]\d{0,5}$/.test(text)) return Number(text);
  throw new InvalidArgumentError('A speed is a whole number of kHz, such as 4000.');
}

const forJLink = (option: Option) => option.conflicts(['server', 'snapshot']);

export function addFaultCommand(parent: Command): void {
  parent
    .command('fault')
    .description("say why a Cortex-M faulted, and print its stack and its tasks'")
    .usage(
      '--elf <firmware> (--jlink <device> | --server <host:port> | --snapshot <file>) [options]',
    )
    .option(
      '--elf <firmware>',
      'an ELF file that is on the target; repeat it for each. A snapshot has its own copies',
      (path: string, earlier: string[] = []) => [...earlier, path],
    )
    .addOption(forJLink(new Option('--jlink <device>', 'attach through a J-Link, with no reset')))
    .addOption(new Option('--server <host:port>', 'use a running gdb server').conflicts('snapshot'))
    .option('--snapshot <file>', 'read a snapshot in place of a target')
    .addOption(
      forJLink(new Option('--interface <name>', "the J-Link's wiring").choices(['swd', 'jtag'])),
    )
    .addOption(forJLink(new Option('--speed <khz>', "the J-Link's speed").argParser(parseSpeed)))
    .addOption(forJLink(new Option('--serial <number>', 'which J-Link, of several')))
    .addOption(forJLink(new Option('--ip-address <host>', 'a J-Link on the network')))
    .addOption(forJLink(new Option('--jlink-script <file>', 'a J-Link script file')))
    .option('--svd <file>', "the device's SVD file, for the names of its interrupts")
    .addOption(new Option('--save <file>', 'also save a snapshot').conflicts('snapshot'))
    .addOption(new Option('--resume', 'let the target run afterwards').conflicts('snapshot'))
    .option('--json', 'print JSON in place of text')
    .showHelpAfterError('Run faultline fault --help for the usage.')
    .action(async (options: FaultOptions, command: Command) => {
      if (SOURCES.every((name) => options[name] === undefined))
        command.error('error: give one of --jlink, --server and --snapshot');
      if (options.elf === undefined && options.snapshot === undefined)
        command.error("error: required option '--elf <firmware>' not specified");
      // Loaded only now, so that the other commands start without the native engine.
      const { fault } = await import('./fault-run');
      await fault(options);
    });
}
