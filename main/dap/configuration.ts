import { existsSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { z } from 'zod';
import type { FirstStop } from '../../app/engine';
import { UserError } from '../../app/errors';
import { PROBE_SERVERS } from '../../app/model/probe';
import { RECORDABLE_LIBC } from '../../app/model/recording';
import { type LaunchSettings, type Target, targetSchema, text } from '../../app/model/target';
import type { PathMapping } from '../../app/model/workspace';
import { expandHome } from '../targets/home-paths';
import { resolveSetup } from '../targets/probe/setup';
import { listOf, parseArguments, recordOf } from './handler';

/** What a launch or attach request asks for, in the session's terms. */
export interface Configuration {
  request: 'launch' | 'attach';
  target: Target;
  settings: Partial<LaunchSettings>;
  firstStop: FirstStop;
  record: boolean;
  noDebug: boolean;
  pathMappings: PathMapping[];
  initCommands: string[];
}

const word = text.min(1).optional();
const path = text.min(1).transform(expandHome).optional();
const flag = z.boolean().optional();

/** Editors add keys of their own, so unknown ones pass. The probe's are checked with its target. */
const configurationSchema = z.looseObject({
  program: path,
  args: listOf(text).default([]),
  cwd: text.transform(expandHome).optional(),
  env: recordOf(text).default({}),
  stopAtBeginningOfMainSubprogram: flag,
  stopOnEntry: flag,
  adaSourceCharset: word,
  noDebug: flag,
  // A process picker gives the number as text.
  pid: z
    .preprocess((pid) => (typeof pid === 'string' && /^\d+$/.test(pid) ? +pid : pid), z.int())
    .optional(),
  target: word,
  coreFile: path,
  sysroot: path,
  server: z.enum(PROBE_SERVERS).optional(),
  gdb: path,
  executable: text.transform(expandHome).optional(),
  record: flag,
  sourceFileMap: recordOf(text.min(1)).default({}),
  initCommands: listOf(text).default([]),
});
type Given = z.infer<typeof configurationSchema>;

function targetOf(request: Configuration['request'], given: Given, cwd: string): unknown {
  const { pid, target, coreFile, sysroot, server } = given;
  // A bare name that is not in the folder is looked for on the PATH.
  const isBare = (name: string) => !name.includes('/') && !existsSync(resolve(cwd, name));
  const program =
    given.program && (isBare(given.program) ? given.program : resolve(cwd, given.program));
  const [gdb, executable] = [given.gdb, given.executable].map((tool) =>
    tool?.includes('/') ? resolve(cwd, tool) : tool,
  );

  const sources = request === 'launch' ? [server] : [pid, target, coreFile, server];
  const named = sources.filter((source) => source !== undefined).length;
  if (request === 'attach' && named !== 1)
    throw new UserError('To attach, give exactly one of pid, target, coreFile and server.');
  if (!program && (server || request === 'launch'))
    throw new UserError('Name the program to debug, as "program" in the configuration.');

  const mode = request === 'launch' ? 'flash' : 'attach';
  if (server) return { ...given, kind: 'probe', program, gdb, executable, mode, staysHalted: true };
  if (request === 'launch') return { kind: 'launch', program, gdb };
  if (target) return { kind: 'remote', address: target, program, gdb };
  if (!coreFile) return { kind: 'attach', pid, program, gdb };
  const core = resolve(cwd, coreFile);
  return { kind: 'core', core, program, sysroot: sysroot && resolve(cwd, sysroot), gdb };
}

export function parseConfiguration(
  request: Configuration['request'],
  args: unknown,
): Configuration {
  const given = parseArguments(configurationSchema, args);
  const { record = false, noDebug = false, adaSourceCharset, initCommands } = given;
  const cwd = resolve(given.cwd ?? '');
  if (!statSync(cwd, { throwIfNoEntry: false })?.isDirectory())
    throw new UserError(`The working directory ${cwd} does not exist. Correct "cwd".`);

  const env = Object.entries(given.env).map(([name, value]) => ({ name, value }));
  const firstStop = given.stopOnEntry ? 'first-instruction' : given.stopAtBeginningOfMainSubprogram;
  const charset = adaSourceCharset ? [`set ada source-charset ${adaSourceCharset}`] : [];
  const target = parseArguments(targetSchema, targetOf(request, given, cwd));
  return {
    request,
    target: target.kind === 'probe' ? resolveSetup(target, cwd) : target,
    settings: { args: given.args, cwd, env: record ? [RECORDABLE_LIBC, ...env] : env },
    firstStop: !noDebug && (firstStop ?? false),
    record: record && !noDebug,
    noDebug,
    pathMappings: Object.entries(given.sourceFileMap).map(([from, to]) => ({
      from: expandHome(from),
      to: resolve(cwd, expandHome(to)),
    })),
    initCommands: [...charset, ...initCommands],
  };
}
