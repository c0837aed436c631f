import type { RegisterReader } from '../../app/engine';
import { UserError } from '../../app/errors';
import type { FrameRef } from '../../app/model/execution';
import { type Register, type RegisterWriter, hexAddress } from '../../app/model/machine';
import type { HiddenBreakpoints } from './breakpoints/hidden';
import { GdbError } from './mi/connection';
import { numberOf, textOf, tuplesOf } from './mi/fields';
import { cli, mi } from './mi/quoting';
import { assignments, joinParts, partsOf } from './register-parts';
import type { GdbStack } from './stack';

/** Name, number, relative number, offset, size, type and groups. */
const TABLE_ROW = /^ *(\w+) +(\d+) +\d+ +\d+ +(\d+)\S* +\S+ +([\w,]+) *$/gm;
const ENTERED = '$_faultline_entered';

/** Registers in no group here are parts of others, such as `eax`. */
function groupOf(name: string, groups: string[], isAarch64: boolean) {
  if (/^bnd(\draw|cfgu|status)$/.test(name)) return 'bounds';
  if (/^bnd\d$/.test(name) || (isAarch64 && /^[bhsdq]\d+$/.test(name))) return undefined;
  // gdb counts AVX-512's masks as general.
  if (/^k[0-7]$/.test(name)) return 'vector';
  return (['general', 'vector', 'float', 'system'] as const).find((each) => groups.includes(each));
}

/** What comes before the arguments of an expression's last call. */
function calleeOf(call: string): string | undefined {
  const code = call
    .trim()
    .replace(/"(\\.|[^"\\])*"|'(\\.|[^'\\])'/g, (text) => ' '.repeat(text.length));
  if (!code.endsWith(')')) return undefined;
  for (let at = code.length - 1, depth = 0; at > 0; at--) {
    if (code[at] === ')') depth++;
    else if (code[at] === '(' && --depth === 0) return call.trim().slice(0, at);
  }
  return undefined;
}

export class GdbRegisters implements RegisterReader, RegisterWriter {
  constructor(
    private readonly stack: GdbStack,
    private readonly hidden: HiddenBreakpoints,
  ) {}

  async list(frame: FrameRef): Promise<Register[]> {
    return (await this.read(frame)).map(({ name, group, size, parts }) => ({
      name,
      group,
      size,
      value: parts && hexAddress(joinParts(parts, size)),
    }));
  }

  async write(frame: FrameRef, name: string, value: bigint | string): Promise<void> {
    const [register] = await this.read(frame, [name]);
    if (!register) throw new UserError(`This processor has no register ${name}.`);
    if (!register.parts)
      throw new UserError(`${name} was not saved in this frame. Select the innermost frame.`);
    const { size, parts } = register;
    const commands =
      typeof value === 'string'
        ? [cli(`set var $${name} = (${value})`)]
        : assignments(name, size, parts, value, 'changed').map((change) =>
            cli(`set var ${change}`, ['language c']),
          );
    for (const command of commands) await this.stack.request(frame, command);
  }

  /**
   * gdb sets registers up for a call as it sees fit, and lets nobody in before the function runs.
   * So they are set by the condition of a breakpoint at its entry, which never holds.
   */
  async enterWith<Result>(
    frame: FrameRef,
    call: string,
    values: Record<string, bigint>,
    work: () => Promise<Result>,
  ): Promise<Result> {
    const entry = await this.entryOf(frame, call);
    const registers = await this.read({ ...frame, level: 0 }, Object.keys(values));
    const changes = registers.flatMap(({ name, size, parts = [] }) =>
      assignments(name, size, parts, values[name]!, 'all'),
    );
    const condition = `${ENTERED} ? 0 : (${[`${ENTERED} = 1`, ...changes].join(', ')}, 0)`;
    await this.stack.request(frame, cli(`set var ${ENTERED} = 0`));
    const id = await this.hidden.insert(
      { address: entry },
      { guard: { threadId: frame.threadId, condition } },
    );
    return work().finally(() => this.hidden.remove(id));
  }

  private async entryOf(frame: FrameRef, call: string): Promise<string> {
    // A function with no debug information is called as `(int) name()`.
    const callee = calleeOf(call)?.replace(/^\([^()]*\)\s*(?=\w)/, '');
    const print = cli(`output/x (unsigned long long) (${callee})`, ['may-call-functions off']);
    const reply =
      callee &&
      (await this.stack.request(frame, print).catch((error: unknown) => {
        if (!(error instanceof GdbError)) throw error;
      }));
    if (reply && /^0x[\da-f]+$/.test(reply.output)) return reply.output;
    throw new UserError(
      `It is not clear which function ${call} calls. Write one call, as in parse(text, 3).`,
    );
  }

  private async read(frame: FrameRef, names?: string[]) {
    // MI gives neither sizes nor groups.
    const { output } = await this.stack.request(frame, cli('maint print register-groups'));
    const isAarch64 = /^ *x30 /m.test(output) && /^ *cpsr /m.test(output);
    const shown = [...output.matchAll(TABLE_ROW)].flatMap(([, name = '', number, size, groups]) => {
      const group: Register['group'] | undefined = groupOf(name, groups!.split(','), isAarch64);
      const isWanted = group && (names?.includes(name) ?? true);
      return isWanted ? [{ name, group, size: Number(size), number: Number(number) }] : [];
    });
    if (shown.length === 0) return [];
    const numbers = shown.map(({ number }) => number);
    const command = mi`-data-list-register-values --language c r ${numbers}`;
    const { data } = await this.stack.request(frame, command);
    const printed = new Map(
      tuplesOf(data, 'register-values').map((row) => [
        numberOf(row, 'number'),
        textOf(row, 'value'),
      ]),
    );
    return shown.map((register) => ({
      ...register,
      parts: partsOf(printed.get(register.number) ?? '', register.size),
    }));
  }
}
