import { z } from 'zod';
import { UserError } from '../../../app/errors';
import type { CodeLocation, Place } from '../../../app/model/breakpoints';
import { GdbError, type MiConnection } from '../mi/connection';
import { numberOf, textOf, textsOf, tupleOf, tuplesOf } from '../mi/fields';
import { lastLineOf, mi, oneLine, python } from '../mi/quoting';
import { mayHaveEffects } from '../values/value-text';
import { createBreakpoint } from './create';
import { type HiddenBreakpoints, MAKE_INTERNAL } from './hidden';
import { parseLocations } from './records';
import type { BreakpointTable } from './table';

/**
 * An internal breakpoint uses up none of the user's numbers, but lists its locations only from gdb 13.
 * Before that, a function is placed at its first instruction, and not after its prologue.
 */
const LOCATE = `${MAKE_INTERNAL}
import json
place = json.loads(text)

def describe(address, name, file, line):
    try:
        block = gdb.block_for_pc(address)
        while block and not block.function:
            block = block.superblock
        name = block.function.print_name if block else name
    except RuntimeError:
        pass
    return ['0x%016x' % address, name, file, line or None]

if hasattr(gdb, 'BreakpointLocation'):
    probe = make_internal(gdb.Breakpoint, place)
    try:
        found = [describe(at.address, at.function, at.fullname, at.source and at.source[1])
                 for at in probe.locations]
    finally:
        probe.delete()
else:
    spec = place.get('spec') or "'%(source)s':%(line)d" % place
    exact = spec[len('-qualified '):] if spec.startswith('-qualified ') else None
    found = [describe(at.pc, None, at.symtab and at.symtab.fullname(), at.line)
             for at in gdb.decode_line(exact or spec)[1]]
    found = [at for at in found if not exact or (at[1] or exact).startswith(exact)]
    if not found or any(int(at[0], 16) == 0 for at in found):
        raise gdb.GdbError('Only a breakpoint can tell.')
print('\\n' + json.dumps(found))
`;
const foundSchema = z.array(
  z.tuple([z.string(), z.string().nullable(), z.string().nullable(), z.number().nullable()]),
);

export const MAX_GROUP = 500;

export const tooManyFunctions = () =>
  new UserError(`More than ${MAX_GROUP} functions match. Narrow the pattern, as with ^prefix.`);

/** A name is also matched at any of its scopes, which buries the plain matches in library code. */
export function byCloseness(spec: string): (a: string, b: string) => number {
  const rank = (match: string) =>
    match.toLowerCase().startsWith(spec.toLowerCase()) ? 0 : /^(std|__)/.test(match) ? 2 : 1;
  return (a, b) => rank(a) - rank(b) || a.length - b.length;
}

/** Answers what a location spec means, and changes nothing. */
export class Locator {
  hasPython = false;

  constructor(
    private readonly gdb: MiConnection,
    private readonly table: BreakpointTable,
    private readonly hidden: HiddenBreakpoints,
  ) {}

  async locate(place: Place): Promise<CodeLocation[]> {
    if (
      'spec' in place &&
      /^\s*\*/.test(oneLine(place.spec)) &&
      mayHaveEffects(place.spec.replace(/^\*\$_text\(/, '('))
    ) {
      throw new UserError(
        'Working out this address could change the program, so it is not previewed.',
      );
    }
    return this.hasPython ? this.locateInPython(place) : this.locateByTrial(place);
  }

  async complete(spec: string): Promise<string[]> {
    const data = await this.gdb.send(mi`-complete ${`break ${oneLine(spec)}`}`);
    const word = (/[\w:~]*$/.exec(spec)?.[0] ?? '').toLowerCase();
    return textsOf(data, 'matches')
      .map((match) => match.replace(/^break /, ''))
      .filter((match) => match.toLowerCase().includes(word) && !match.endsWith('@plt'))
      .sort(byCloseness(spec));
  }

  async matchFunctions(pattern: string): Promise<Place[]> {
    const command = mi`-symbol-info-functions --name ${pattern} --max-results ${MAX_GROUP + 1}`;
    const symbols =
      tupleOf(await this.gdb.send(command, 'Searching for functions'), 'symbols') ?? {};
    const names = tuplesOf(symbols, 'debug').flatMap((file) =>
      tuplesOf(file, 'symbols').flatMap((symbol) => textOf(symbol, 'name') ?? []),
    );
    if (names.length > MAX_GROUP) throw tooManyFunctions();
    return [...new Set(names)].sort().map((name) => ({ spec: `-qualified ${name}` }));
  }

  private async locateInPython(place: Place): Promise<CodeLocation[]> {
    const keywords = 'spec' in place ? place : { source: place.file, line: place.line };
    const command = python(LOCATE, JSON.stringify(keywords), ['python print-stack message']);
    try {
      const reply = await this.gdb.request(command);
      return foundSchema
        .parse(JSON.parse(lastLineOf(reply)))
        .map(([address, name, file, line]) => ({
          address,
          function: name ?? undefined,
          file: file ?? undefined,
          line: line ?? undefined,
        }));
    } catch (error) {
      if (!(error instanceof GdbError)) throw error;
      // Python hides gdb's reason for refusing a spec.
      return this.locateByTrial(place);
    }
  }

  private locateByTrial(place: Place): Promise<CodeLocation[]> {
    return this.table.edit(async () => {
      const record = await createBreakpoint(
        this.gdb,
        { kind: 'code', place, hardware: false },
        false,
        true,
      );
      const id = numberOf(record, 'number') ?? 0;
      this.hidden.hide(id);
      this.table.drop(id);
      await this.hidden.remove(id);
      return parseLocations(record);
    });
  }
}
