import { isDeepStrictEqual } from 'node:util';
import type { Breakpoint, BreakpointLocation } from '../../app/model/breakpoints';
import type { SourceLine } from '../../app/model/execution';
import { makeAnchor } from '../workspace/anchors';
import type { DisabledCopy } from '../workspace/workspace';
import type { Build, Builds } from './builds';
import type { StatementFinder } from './statement-finder';

const nameOf = ({ key }: BreakpointLocation) => key.replace(/ #\d+$/, '');

/**
 * A location's key counts the copies of one function by address, which a new call upsets. So a
 * disabled one is also remembered by the calls that it is inlined into.
 */
export class DisabledCopies {
  constructor(
    private readonly builds: Builds,
    private readonly finder: StatementFinder,
  ) {}

  async describe(at: BreakpointLocation, of: Breakpoint, build?: Build): Promise<DisabledCopy> {
    const { finder } = this;
    const all = await this.copiesNamed(nameOf(at), of);
    const calls = all.find(({ location }) => location.key === at.key)?.calls ?? [];
    const twins = all.filter((copy) => isDeepStrictEqual(copy.calls, calls));
    return {
      key: at.key,
      name: nameOf(at),
      calls: calls.map(({ file, line }) => {
        const source = finder.isEditedSince(build, file) ? undefined : finder.sources.text(file);
        return { file, anchor: source && makeAnchor(source, line) };
      }),
      index: twins.findIndex(({ location }) => location.key === at.key),
      count: twins.length,
    };
  }

  /** The same copy in a new build, if it can be told from the others. */
  async find(copy: DisabledCopy, of: Breakpoint, build?: Build) {
    const calls: Partial<SourceLine>[] = [];
    for (const { file, anchor } of copy.calls)
      calls.push({ file, line: anchor && (await this.finder.lineIn(build, file, anchor)) });
    const all = await this.copiesNamed(copy.name, of);
    const twins = all.filter((each) => isDeepStrictEqual(each.calls, calls));
    return twins.length === copy.count ? twins[copy.index]?.location : undefined;
  }

  private async copiesNamed(name: string, { locations }: Breakpoint) {
    const named = locations.filter((at) => at.address && nameOf(at) === name);
    const calls = await this.builds.inlinedCallsAt(named.map(({ address }) => address!));
    return named.map((location, at) => ({ location, calls: calls[at] ?? [] }));
  }
}
