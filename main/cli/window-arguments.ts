import { resolve } from 'node:path';
import { Command, InvalidArgumentError, Option } from 'commander';
import type { Target } from '../../app/model/target';

/** What the command line asks the window to open. */
export interface WindowArguments {
  program?: string;
  args?: string[];
  pid?: number;
  remote?: string;
  gdb?: string;
}

/** Any other unknown option is more likely a slip than a switch for Chromium. */
const CHROMIUM_SWITCH =
  /^--((disable|enable|force|ozone|remote|use|no|in-process|ignore|log|high-dpi|gtk|inspect|js|password|proxy|trace)-[\w-]+|user-data-dir|inspect|lang|headless|class|display|v|vmodule)(=|$)/;

/** Sorts the words by whom they are for: Chromium, Faultline, or the debugged program. */
export function splitArguments(argv: string[]): {
  chromium: string[];
  own: string[];
  programArgs?: string[];
} {
  const end = argv.findIndex((word) => word === '--' || word === '--args');
  const head = end < 0 ? argv : argv.slice(0, end);
  const chromium = head.filter((word) => CHROMIUM_SWITCH.test(word));
  const own = head.filter((word) => !CHROMIUM_SWITCH.test(word));
  if (end < 0) return { chromium, own };
  const tail = argv.slice(end + 1);
  if (argv[end] === '--args') own.push(...tail.splice(0, 1));
  return { chromium, own, programArgs: tail };
}

function parsePid(text: string): number {
  if (/^[1-9]\d{0,8}$/.test(text)) return Number(text);
  throw new InvalidArgumentError('A process id is a whole number above 0.');
}

/** The form of the command that opens the window. It throws rather than exits on wrong usage. */
export function windowCommand(open: (request: WindowArguments) => void | Promise<void>): Command {
  return new Command('faultline')
    .description('A graphical debugger for C, C++, Rust and firmware.')
    .usage('[options] [program] [-- args…]')
    .argument('[program]', 'the program to load; it does not run until you start it')
    .addOption(
      new Option('--pid <n>', 'attach to a process').argParser(parsePid).conflicts('remote'),
    )
    .option('--remote <host:port>', 'connect to a gdb server')
    .option('--gdb <path>', 'the gdb to use')
    .addHelpText(
      'after',
      "\n--args PROGRAM ARGS… works as in gdb. Chromium's switches, such as --disable-gpu\nand --user-data-dir=DIR, are passed on to it.",
    )
    .showHelpAfterError('Run faultline --help for the usage.')
    .exitOverride()
    .action((program: string | undefined, options: WindowArguments) =>
      open({
        ...options,
        program: program?.includes('/') ? resolve(program) : program,
        gdb: options.gdb?.includes('/') ? resolve(options.gdb) : options.gdb,
      }),
    );
}

export function parseWindowArguments(argv: string[]): WindowArguments {
  const { own, programArgs } = splitArguments(argv);
  let parsed: WindowArguments = {};
  windowCommand((request) => {
    parsed = request;
  }).parse(own, { from: 'user' });
  return { ...parsed, args: programArgs };
}

export function targetOf({ program, args, pid, remote, gdb }: WindowArguments): Target | undefined {
  if (pid !== undefined) return { kind: 'attach', pid, program, gdb };
  if (remote !== undefined) return { kind: 'remote', address: remote, program, gdb };
  return program === undefined ? undefined : { kind: 'launch', program, args, gdb };
}
