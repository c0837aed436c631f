import { isStub, requestedLine } from '../../app/breakpoint-rules';
import type { BreakpointControl } from '../../app/engine';
import { Turns } from '../../app/turns';
import type { DisabledCopy } from '../workspace/workspace';
import type { Builds } from './builds';
import type { DisabledCopies } from './disabled-copies';
import type { KeptBreakpoints } from './kept-breakpoints';
import type { StateStore } from './state-store';

interface Parts {
  store: StateStore;
  control: BreakpointControl;
  builds: Builds;
  copies: DisabledCopies;
}

/** Adds to what is saved of a breakpoint the facts that its locations give, once it has some. */
export class BreakpointSettler {
  private readonly turns = new Turns();

  constructor(
    private readonly parts: Parts,
    private readonly kept: KeptBreakpoints,
  ) {}

  get idle(): Promise<unknown> {
    return this.turns.idle;
  }

  settle(id: number): void {
    // It fails only when the engine is gone, or the user cancels the reading of symbols.
    this.turns.take(() => this.findLibrary(id).then(() => this.matchCopies(id))).catch(() => {});
  }

  private async findLibrary(id: number): Promise<void> {
    const { builds } = this.parts;
    const { breakpoint, saved } = this.kept.find(id) ?? {};
    if (!breakpoint || !saved || saved.library || !builds.isOnDisk(saved)) return;
    const address = breakpoint.locations.find((at) => at.address && !isStub(at))?.address;
    const file = requestedLine(saved.definition)?.file;
    const library = await (address
      ? builds.libraryAt(address)
      : file && builds.libraryOfSource(file));
    if (library) this.kept.amend(id, { library, build: builds.of(library)?.id });
  }

  private async matchCopies(id: number): Promise<void> {
    const { builds, copies, control, store } = this.parts;
    const { breakpoint, saved } = this.kept.find(id) ?? {};
    if (!breakpoint || !saved || breakpoint.pending) return;
    const { disabledCopies: known = [], definition } = saved;
    if (known.length + definition.disabledLocations.length === 0 || !builds.isOnDisk(saved)) return;
    const build = builds.of(saved.library);
    const disabled = new Set(definition.disabledLocations);

    for (const copy of known.filter(({ key }) => !key)) {
      const found = await copies.find(copy, breakpoint, build);
      if (found) {
        await control.enableLocation(id, found.index, false);
        disabled.add(found.key);
      } else {
        store.notify(
          'warning',
          `Breakpoint ${id} had a disabled location, ${copy.name}, that cannot be found in the new build. It may stop there again.`,
        );
      }
    }
    const now: DisabledCopy[] = known.filter(({ key }) => key && disabled.has(key));
    for (const at of breakpoint.locations) {
      if (at.address && disabled.has(at.key) && !now.some(({ key }) => key === at.key))
        now.push(await copies.describe(at, breakpoint, build));
    }
    this.kept.amend(id, { disabledCopies: now.length > 0 ? now : undefined });
  }
}
