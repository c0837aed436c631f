import { isDeepStrictEqual } from 'node:util';
import { UserError } from '../../../app/errors';
import type { Breakpoint, Definition, TraceTrigger } from '../../../app/model/breakpoints';
import { createBreakpoint } from '../breakpoints/create';
import { parseLocations } from '../breakpoints/records';
import type { BreakpointTable } from '../breakpoints/table';
import { GdbError, type MiConnection } from '../mi/connection';
import { numberOf } from '../mi/fields';
import type { MiTuple } from '../mi/parser';
import { mi, oneLine } from '../mi/quoting';
import type { Emit } from '../thread-table';
import { RED_ZONE_REFUSAL, usesRedZone } from './red-zone';

const STRING_MODIFIER = /^(\s*co\w*)\s*\/s\d*/;

export const isFast = ({ definition: { trigger } }: Breakpoint) =>
  trigger.kind === 'trace' && trigger.fast;

export function explainSlowness(refusal: string): string {
  const length = /instruction is only (\d+) bytes? long, need at least (\d+)/.exec(refusal);
  let cause = refusal.replace(/^Target returns error code '\.?(.*?)\.?'\.$/s, '$1');
  if (length)
    cause = `its instruction has ${length[1]} of the ${length[2]} bytes that the jump needs; try a line nearby`;
  else if (/agent|library/i.test(refusal))
    cause = 'the program has not loaded libinproctrace.so, which comes with gdbserver';
  else if (/too far/.test(refusal))
    cause = 'a jump cannot reach that far from the program, as in a shared library';
  return `A fast tracepoint could not be placed, so a normal one was: ${cause.replace(/\.$/, '')}.`;
}

/** What is particular to tracepoints in making and changing breakpoints. */
export class Tracepoints {
  constructor(
    private readonly gdb: MiConnection,
    private readonly table: BreakpointTable,
    private readonly emit: Emit,
  ) {}

  async create(trigger: TraceTrigger): Promise<MiTuple> {
    let refusal = RED_ZONE_REFUSAL;
    try {
      const record = await createBreakpoint(this.gdb, trigger, false, true);
      if (!trigger.fast || !(await usesRedZone(this.gdb, parseLocations(record)))) return record;
      const id = numberOf(record, 'number') ?? 0;
      await this.gdb.send(mi`-break-delete ${id}`);
      this.table.drop(id);
    } catch (error) {
      if (!(error instanceof GdbError && trigger.fast && /fast tracepoint/i.test(error.message)))
        throw error;
      refusal = error.message;
    }
    this.emit({ type: 'notice', severity: 'warning', message: explainSlowness(refusal) });
    return this.create({ ...trigger, fast: false });
  }

  async configure(id: number, before: Definition, after: Definition): Promise<void> {
    if (after.passCount !== before.passCount)
      await this.gdb.send(mi`-break-passcount ${id} ${after.passCount ?? 0}`);
    if (!isDeepStrictEqual(after.commands, before.commands))
      await this.setActions(id, after.commands);
  }

  /** To call when there is a server, and before it is given the tracepoints. */
  async beforeExperiment(): Promise<void> {
    for (const [id, { wanted }] of [...this.table.standInActions])
      await this.setActions(id, wanted);
  }

  private async setActions(id: number, wanted: string[]): Promise<void> {
    const send = (lines: string[]) =>
      this.gdb.send(mi`-break-commands ${id} ${lines.map(oneLine)}`);
    try {
      await send(wanted).then(
        () => this.table.standInActions.delete(id),
        async (error: unknown) => {
          // gdb takes `collect/s` only from the moment that a server has said it can do that.
          if (!(error instanceof GdbError && error.message.includes('"/s"'))) throw error;
          const sent = wanted.map((line) => line.replace(STRING_MODIFIER, '$1').trim());
          await send(sent);
          this.table.standInActions.set(id, { sent, wanted });
        },
      );
    } catch (error) {
      if (!(error instanceof GdbError)) throw error;
      const constant = /constant `(.*)' \(value (.*)\) will not/.exec(error.message);
      throw new UserError(
        constant
          ? `${constant[1]} is always ${constant[2]} here, so there is nothing to collect. Leave it out.`
          : `An action was refused: ${error.message}`,
      );
    }
  }
}
