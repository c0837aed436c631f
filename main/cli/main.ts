#!/usr/bin/env node
import { CommanderError } from 'commander';
import { printable } from '../../app/crash-report-text';
import { messageOf } from '../../app/errors';
import { version } from '../../package.json';
import { addDapCommand } from './dap';
import { openWindow } from './open-window';
import { addTraceCommand } from './trace';
import { addTriageCommand } from './triage';
import { splitArguments, windowCommand } from './window-arguments';

const UNUSABLE_INPUT = 1;
const WRONG_USAGE = 2;

const argv = process.argv.slice(2);
const command = windowCommand(async () => {
  process.exitCode = await openWindow(argv);
})
  .version(version)
  .enablePositionalOptions();
addTriageCommand(command);
addDapCommand(command);
addTraceCommand(command);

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
