import { z } from 'zod';
import type { Place } from '../../../app/model/breakpoints';
import type { TraceScope } from '../../../app/model/tracing';
import type { Locator } from '../breakpoints/locator';
import type { MiConnection } from '../mi/connection';
import { cli, lastLineOf, python } from '../mi/quoting';
import type { AgentCompiler } from './agent';
import { isOptimisedOut } from './refusals';

type Variable = TraceScope['variables'][number];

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

/** Answers what a tracepoint could collect at a place. None of it needs a process. */
export class TraceScopes {
  constructor(
    private readonly gdb: MiConnection,
    private readonly locator: Locator,
    private readonly compiler: AgentCompiler,
  ) {}

  /** For several places, what they all have. */
  async list(places: Place[]): Promise<TraceScope> {
    const lists = new Map<Place, Variable[]>();
    for (const place of places) {
      const list = await this.variablesOf(place);
      if (list) lists.set(place, list);
    }
    const [first = [], ...rest] = lists.values();
    const variables: TraceScope['variables'] = [];
    for (const variable of first) {
      const { name } = variable;
      const isEverywhere = rest.every((list) => list.some((other) => other.name === name));
      if (isEverywhere && !name.startsWith('__'))
        variables.push({ ...variable, absence: await this.absenceOf(name, [...lists.keys()]) });
    }
    const table = await this.gdb.attempt(cli('maint print register-groups'));
    const registers = [...(table?.output ?? '').matchAll(GENERAL_REGISTER)].map(
      ([, name]) => `$${name}`,
    );
    return { variables, registers };
  }

  /** Of two with one name, the inner. Undefined for a place that is pending. */
  async variablesOf(place: Place): Promise<Variable[] | undefined> {
    const address = (await this.locator.locate(place))[0]?.address;
    if (!address) return undefined;
    return (await this.variablesAt(address)).filter(
      ({ name }, at, all) => all.findIndex((other) => other.name === name) === at,
    );
  }

  private async absenceOf(name: string, places: Place[]): Promise<Variable['absence']> {
    for (const place of places) {
      const refusal = await this.compiler.refusalOf(place, name, 'collect');
      if (refusal) return isOptimisedOut(refusal) ? 'optimised out' : 'out of reach';
    }
    return undefined;
  }

  private async variablesAt(address: string): Promise<Variable[]> {
    if (!this.locator.hasPython) {
      const reply = await this.gdb.attempt(cli(`info scope *${address}`));
      const symbols = (reply?.output ?? '').matchAll(/^Symbol (\w+) is (?!a label|a typedef)/gm);
      return [...symbols].map(([, name = '']) => ({ name, type: '', argument: false }));
    }
    const reply = await this.gdb.attempt(python(LIST, address));
    const rows = rowsSchema.parse(JSON.parse(reply ? lastLineOf(reply) : '[]'));
    return rows.map(([name, type, argument]) => ({ name, type, argument }));
  }
}
