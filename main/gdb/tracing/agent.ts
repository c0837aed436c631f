import type { Place } from '../../../app/model/breakpoints';
import type { Locator } from '../breakpoints/locator';
import { GdbError, type MiConnection } from '../mi/connection';
import { cli } from '../mi/quoting';

export type Use = 'collect' | 'teval' | 'condition';

/** Has gdb compile an expression as it would for the server. That needs no process, and runs nothing. */
export class AgentCompiler {
  private readonly linespecs = new WeakMap<Place, string | undefined>();

  constructor(
    private readonly gdb: MiConnection,
    private readonly locator: Locator,
  ) {}

  /** gdb's reason, if it fails at any address of the place. A pending place cannot be tried. */
  async refusalOf(place: Place, expression: string, use: Use): Promise<string | undefined> {
    if (!this.linespecs.has(place)) this.linespecs.set(place, await this.linespecOf(place));
    const at = this.linespecs.get(place);
    if (!at) return undefined;
    try {
      await this.gdb.send(
        cli(`maint ${use === 'collect' ? 'agent' : 'agent-eval'} -at ${at}, ${expression}`),
      );
      return undefined;
    } catch (error) {
      if (error instanceof GdbError) return error.message;
      throw error;
    }
  }

  /** The command takes neither an address nor an explicit location. */
  private async linespecOf(place: Place): Promise<string | undefined> {
    const [first] = await this.locator.locate(place);
    if (!first) return undefined;
    if ('spec' in place && /^[A-Za-z_][\w:]*$/.test(place.spec)) return place.spec;
    const { file, line } = 'line' in place ? { ...place, file: first.file } : first;
    const quote = ['"', "'"].find((mark) => !file?.includes(mark));
    return file && quote && `${quote}${file}${quote}:${line}`;
  }
}
