import { NeedsProcessError, UserError } from '../../../app/errors';
import type { Place, Trigger } from '../../../app/model/breakpoints';
import { GdbError, type MiConnection } from '../mi/connection';
import { tupleOf } from '../mi/fields';
import { type MiTuple, unescapeBytes } from '../mi/parser';
import { type MiCommand, cli, flag, mi } from '../mi/quoting';
import { IN_C, awaitsAdaRuntime, hookFor } from './ada-hooks';
import { lineOptions } from './hidden';

export const WATCH_COMMANDS = { write: 'watch', read: 'rwatch', access: 'awatch' };
const PENDING = ['breakpoint pending on'];
const NEEDS_PROCESS =
  /start the program first|No hardware breakpoint support|not support this type of hardware|Expression cannot be implemented|No symbol .* in current context|Cannot access memory|No frame selected/;

function logCommand(place: Place, format: string): MiCommand {
  const match = /^\s*"((?:[^"\\]|\\.)*)"\s*(?:,(.+))?$/.exec(format);
  if (!match)
    throw new UserError('A log format is a quoted string, then its values: "n = %d\\n", n');
  if ('spec' in place) return cli(`dprintf ${place.spec},${format.trim()}`, PENDING);
  // MI takes the format's characters, and puts the escapes back itself.
  const text = unescapeBytes(Buffer.from(match[1]!).toString('latin1'));
  return mi`-dprintf-insert -f ${lineOptions(place)} -- ${text} ${match[2] ? [match[2].trim()] : []}`;
}

/** MI takes any path, but only the console takes every form of spec. */
function commandFor(trigger: Trigger, temporary: boolean, settings: string[]): MiCommand {
  const t = temporary ? 't' : '';
  switch (trigger.kind) {
    case 'code': {
      const { place, hardware } = trigger;
      if ('spec' in place)
        return cli(`${t}${hardware ? 'h' : ''}break ${place.spec}`, [...PENDING, ...settings]);
      return mi`-break-insert -f ${flag('-t', temporary)} ${flag('-h', hardware)} ${lineOptions(place)}`;
    }
    case 'trace': {
      const { place, fast } = trigger;
      if ('spec' in place) return cli(`${fast ? 'f' : ''}trace ${place.spec}`, PENDING);
      return mi`-break-insert -a -f ${flag('-h', fast)} ${lineOptions(place)}`;
    }
    case 'log':
      return logCommand(trigger.place, trigger.format);
    case 'watch':
      return cli(
        `${WATCH_COMMANDS[trigger.access]} ${trigger.byLocation ? '-location ' : ''}${trigger.expression}`,
      );
    case 'catch':
      return cli(`${t}catch ${trigger.event} ${trigger.argument}`);
  }
}

/** Makes the bare breakpoint, and returns gdb's record of it. */
export async function createBreakpoint(
  gdb: MiConnection,
  trigger: Trigger,
  temporary: boolean,
  isLive: boolean,
  settings: string[] = [],
): Promise<MiTuple> {
  if ('place' in trigger && 'spec' in trigger.place && !trigger.place.spec.trim()) {
    throw new UserError('Say where to stop: a function, file:line or *address.');
  }
  if (!isLive && (await awaitsAdaRuntime(gdb, trigger)))
    throw new NeedsProcessError('The Ada runtime is not loaded yet.');
  try {
    const { data, notifications, log } = await gdb.request(
      commandFor(trigger, temporary, settings),
    );
    const created = notifications.find(({ name }) => name === 'breakpoint-created');
    const record = tupleOf(created?.data ?? data, 'bkpt');
    if (record) return record;
    throw new UserError(log.trim() || 'gdb made no breakpoint of that.');
  } catch (error) {
    if (
      trigger.kind === 'catch' &&
      error instanceof GdbError &&
      /Ada runtime appears/.test(error.message)
    ) {
      const place = { spec: hookFor(trigger) };
      return createBreakpoint(
        gdb,
        { kind: 'code', place, hardware: false },
        temporary,
        isLive,
        IN_C,
      );
    }
    const waits = error instanceof GdbError && !isLive && NEEDS_PROCESS.test(error.message);
    throw waits && !(trigger.kind === 'code' && !trigger.hardware)
      ? new NeedsProcessError(error.message)
      : error;
  }
}
