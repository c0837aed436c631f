#!/usr/bin/env node
import { CommanderError } from 'commander';
import { printable } from '../../app/crash-report-text';
import { messageOf } from '../../app/errors';
import { addDapCommand } from './dap';
import { addDoctorCommand } from './doctor';
import { addFaultCommand } from './fault';
import { openWindow } from './open-window';
import { addTraceCommand } from './trace';
import { addTriageCommand } from './triage';
import { installedVersion, packageRoot } from './installation';
import { splitArguments, windowCommand } from './window-arguments';

const UNUSABLE_INPUT = 1;
const WRONG_USAGE = 2;

// The packaged app sets it to run this, and no debugged program should inherit it.
delete process.env.ELECTRON_RUN_AS_NODE;

const argv = process.argv.slice(2);
const command = windowCommand(async () => {
  process.exitCode = await openWindow(packageRoot, argv);
})
  .version(installedVersion())
  .enablePositionalOptions()
  // These errors quote arguments, which may be file names that a wildcard found.
  .configureOutput({
    outputError: (text, write) => write(text.split('\n').map(printable).join('\n')),
  });
addTriageCommand(command);
addDapCommand(command);
addTraceCommand(command);
addFaultCommand(command);
addDoctorCommand(command);

const isSubcommand = command.commands.some((subcommand) => subcommand.name() === argv[0]);
command
  .parseAsync(isSubcommand ? argv : splitArguments(argv).own, { from: 'user' })
  .catch((error: unknown) => {
    if (error instanceof CommanderError) {
      process.exitCode = error.exitCode === 0 ? 0 : WRONG_USAGE;
    } else {
      console.error(`faultline: ${printable(messageOf(error))}`);
      process.exitCode = UNUSABLE_INPUT;
    }
  });
