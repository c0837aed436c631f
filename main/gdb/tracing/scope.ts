import { z } from 'zod';
import { UserError } from '../../../app/errors';
import type { CodeLocation, Place } from '../../../app/model/breakpoints';
import type { TraceScope } from '../../../app/model/tracing';
import type { Locator } from '../breakpoints/locator';
import { GdbError, type MiConnection } from '../mi/connection';
import { cli, python } from '../mi/quoting';

/** `info scope` does not tell an argument from a local. */
const LIST = `
import json
rows = []
block = gdb.block_for_pc(int(text, 16))
while block and not block.is_static and not block.is_global:
    rows += [[s.print_name, str(s.type), s.is_argument] for s in block if s.is_variable or s.is_argument]
    block = None if block.function else block.superblock
print(json.dumps(rows))
`;
const rowsSchema = z.array(z.tuple([z.string(), z.string(), z.boolean()]));

const GENERAL_REGISTER = /^ *(\w+) +\d+ +\d+ +\d+ +\d+\S* +\S+ +(?:\w+,)*general\b/gm;

function explainRefusal(expression: string, message: string): string {
  if (/Unsupported type code|non-scalar|non-integer/.test(message))
    return `gdbserver computes with integers and pointers only. Collect the parts of ${expression} instead.`;
  if (/tls_address/.test(message))
    return `gdbserver cannot reach ${expression}, which is thread-local. Trace a local copy of it.`;
  if (/DWARF operator|optimized out/.test(message))
    return `The optimiser has put ${expression} out of gdbserver's reach here. Try another line, or build with -Og.`;
  if (/Unsupported operator|Cannot translate/.test(message))
    return `gdbserver cannot evaluate ${expression}, as it calls no functions. Collect the data that it uses.`;
  const hint = message.startsWith('No symbol') ? ' Check the name, or try another line.' : '';
  return `${expression} cannot be traced here. ${message.replace(/\.?$/, '.')}${hint}`;
}

/** Answers what a tracepoint could collect at a place. None of it needs a process. */
export class TraceScopes {
  constructor(
    private readonly gdb: MiConnection,
    private readonly locator: Locator,
  ) {}

  /** For several places, what they all have. */
  async list(places: Place[]): Promise<TraceScope> {
    const lists: TraceScope['variables'][] = [];
    for (const { address } of await this.locate(places))
      if (address) lists.push(await this.variablesAt(address));
    const variables = (lists[0] ?? []).filter(
      ({ name }, at, all) =>
        !name.startsWith('__') &&
        all.findIndex((other) => other.name === name) === at &&
        lists.every((list) => list.some((other) => other.name === name)),
    );
    const table = await this.gdb.attempt(cli('maint print register-groups'));
    const registers = [...(table?.output ?? '').matchAll(GENERAL_REGISTER)].map(
      ([, name]) => `$${name}`,
    );
    return { variables, registers };
  }

  /** Has gdb compile the expression for the server, and throws a UserError if it cannot. */
  async check(places: Place[], expression: string, kind: 'collect' | 'teval'): Promise<void> {
    const command = kind === 'collect' ? 'agent' : 'agent-eval';
    for (const { file, line } of await this.locate(places)) {
      // The command takes no address. What goes unchecked here is still checked as it is saved.
      const quote = ['"', "'"].find((mark) => !file?.includes(mark));
      if (!file || !quote) continue;
      try {
        await this.gdb.send(
          cli(`maint ${command} -at ${quote}${file}${quote}:${line}, ${expression}`),
        );
      } catch (error) {
        if (!(error instanceof GdbError)) throw error;
        // A state variable is made when an action that assigns to it is saved.
        const unknown = /(\$\w+) is not a trace state variable/.exec(error.message)?.[1];
        if (unknown && kind === 'teval' && assignedVariables(expression).includes(unknown))
          continue;
        throw new UserError(explainRefusal(expression, error.message));
      }
    }
  }

  private async locate(places: Place[]): Promise<CodeLocation[]> {
    const locations: CodeLocation[] = [];
    for (const place of places) locations.push(...(await this.locator.locate(place)).slice(0, 1));
    return locations;
  }

  private async variablesAt(address: string): Promise<TraceScope['variables']> {
    if (!this.locator.hasPython) {
      const reply = await this.gdb.attempt(cli(`info scope *${address}`));
      const symbols = (reply?.output ?? '').matchAll(/^Symbol (\w+) is (?!a label|a typedef)/gm);
      return [...symbols].map(([, name = '']) => ({ name, type: '', argument: false }));
    }
    const reply = await this.gdb.attempt(python(LIST, address));
    const rows = rowsSchema.parse(JSON.parse(reply?.output.trim().split('\n').pop() ?? '[]'));
    return rows.map(([name, type, argument]) => ({ name, type, argument }));
  }
}

export function assignedVariables(expression: string): string[] {
  return [...expression.matchAll(/(\$[A-Za-z_]\w*)\s*[-+*/%&|^]?=(?!=)/g)].map(([, name]) => name!);
}
