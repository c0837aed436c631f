import { resolve } from 'node:path';
import { Command, InvalidArgumentError, Option } from 'commander';
import type { EngineChoice, Target } from '../../app/model/target';
import { expandHome } from '../targets/home-paths';

/** What the command line asks the window to open. */
export interface WindowArguments {
  program?: string;
  core?: string;
  sysroot?: string;
  engine?: EngineChoice;
  args?: string[];
  pid?: number;
  remote?: string;
  gdb?: string;
}

const ENGINES: EngineChoice[] = ['gdb', 'native'];

const SUBCOMMANDS = ['triage', 'trace', 'fault', 'dap', 'doctor'];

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

export function opensWindow(argv: string[]): boolean {
  const { own } = splitArguments(argv);
  const asksAbout = own.some((word) => ['-h', '--help', '-V', '--version'].includes(word));
  return !asksAbout && !SUBCOMMANDS.includes(own[0] ?? '');
}

function parsePid(text: string): number {
  if (/^[1-9]\d{0,8}$/.test(text)) return Number(text);
  throw new InvalidArgumentError('A process id is a whole number above 0.');
}

/** The form of the command that opens the window. It throws rather than exits on wrong usage. */
export function windowCommand(open: (request: WindowArguments) => void | Promise<void>): Command {
  return new Command('faultline')
    .description('A graphical debugger for C, C++, Rust and firmware.')
    .usage('[options] [program] [core|trace] [-- args…]')
    .argument('[program]', 'the program to load; it does not run until you start it')
    .argument(
      '[core]',
      'a core dump, which may be compressed, or a trace file; either may come alone',
    )
    .addOption(
      new Option('--pid <n>', 'attach to a process').argParser(parsePid).conflicts('remote'),
    )
    .option('--remote <host:port>', 'connect to a gdb server')
    .option('--gdb <path>', 'the gdb to use', expandHome)
    .addOption(new Option('--engine <name>', 'what reads a core dump').choices(ENGINES))
    .option('--sysroot <dir>', "a copy of the crashed machine's files, for a core dump", expandHome)
    .addHelpText(
      'after',
      "\n--args PROGRAM ARGS… works as in gdb. Chromium's switches, such as --disable-gpu\nand --user-data-dir=DIR, are passed on to it.",
    )
    .showHelpAfterError('Run faultline --help for the usage.')
    .exitOverride()
    .action(
      (
        program: string | undefined,
        core: string | undefined,
        options: WindowArguments,
        command: Command,
      ) => {
        if (core !== undefined && (options.pid ?? options.remote) !== undefined)
          command.error('error: a core dump cannot go with --pid or --remote');
        return open({
          ...options,
          core,
          program: program?.includes('/') ? resolve(program) : program,
          gdb: options.gdb?.includes('/') ? resolve(options.gdb) : options.gdb,
        });
      },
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

/** `kindOf` goes by a file's content, so a core or a trace may come alone, or before its program. */
export function targetOf(
  { program, core, args, pid, remote, gdb }: WindowArguments,
  kindOf: (path: string) => string | undefined,
): Target | undefined {
  if (pid !== undefined) return { kind: 'attach', pid, program, gdb };
  if (remote !== undefined) return { kind: 'remote', address: remote, program, gdb };
  if (program !== undefined && kindOf(program) === 'trace')
    return { kind: 'trace', trace: program, program: core, gdb };
  if (core !== undefined && kindOf(core) === 'trace')
    return { kind: 'trace', trace: core, program, gdb };
  if (program !== undefined && kindOf(program) === 'core')
    return { kind: 'core', core: program, program: core, gdb };
  if (core !== undefined) return { kind: 'core', core, program, gdb };
  return program === undefined ? undefined : { kind: 'launch', program, args, gdb };
}
