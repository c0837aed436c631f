import { movedTo, placeOf, requestedLine } from '../../app/breakpoint-rules';
import type { Engine } from '../../app/engine';
import type { Definition, ParkingCause } from '../../app/model/breakpoints';
import type { SourceLine } from '../../app/model/execution';
import { baseName } from '../../app/paths';
import { type Anchor, findAnchor, makeAnchor } from '../workspace/anchors';
import type { SavedBreakpoint } from '../workspace/workspace';
import type { Build, Builds } from './builds';
import type { StatementFinder } from './statement-finder';

export type Followed =
  | { saved: SavedBreakpoint; remark?: string }
  | { lost: string; cause: Extract<ParkingCause, 'statement-gone' | 'needs-rebuild'> };

const AT_INSTRUCTION = /^\*\s*\d|^\*.*[+-]\s*(0x[\da-f]+|\d+)$/i;

const gone = (lost: string): Followed => ({ lost, cause: 'statement-gone' });

/** After a rebuild, which copy a location's key means has to be worked out again. */
function forBuild(saved: SavedBreakpoint, build: Build | undefined): SavedBreakpoint {
  const moved = { ...saved, build: build?.id, library: build?.library };
  if (saved.build === build?.id || !saved.disabledCopies?.length) return moved;
  return {
    ...moved,
    definition: { ...saved.definition, disabledLocations: [] },
    disabledCopies: saved.disabledCopies.map(({ key, ...copy }) => copy),
  };
}

/** Works out where a breakpoint belongs after its source was edited and its code rebuilt. */
export class BreakpointFollower {
  constructor(
    private readonly engine: Engine,
    private readonly builds: Builds,
    private readonly finder: StatementFinder,
  ) {}

  /** Remembers the statement that a breakpoint is on now. */
  pin(key: string, definition: Definition): SavedBreakpoint {
    const at = requestedLine(definition);
    return {
      key,
      definition,
      build: this.builds.of(undefined)?.id,
      anchor: at && this.anchorAt(at),
    };
  }

  /** A bare address is good for one run at most, if its file is position-independent. */
  async steady(definition: Definition): Promise<Definition> {
    const place = definition.trigger.kind === 'trace' ? undefined : placeOf(definition);
    const address = place && 'spec' in place && /^\*\s*(0x[\da-f]+)$/i.exec(place.spec)?.[1];
    const module = address && (await this.builds.moduleAt(address));
    if (!module || !(module.willMove || BigInt(module.loadBias))) return definition;
    return movedTo(definition, (await this.engine.disassembly?.placeAt(address, module)) ?? place);
  }

  async follow(saved: SavedBreakpoint): Promise<Followed> {
    const place = placeOf(saved.definition);
    if (place && 'line' in place && saved.anchor)
      return this.followLine(saved, place, saved.anchor);
    const build = this.builds.of(saved.library);
    if (!build) return { saved };
    if (place && 'spec' in place && AT_INSTRUCTION.test(place.spec) && saved.build !== build.id) {
      const name = build.library ? baseName(build.library) : 'The program';
      return gone(`${name} was rebuilt, so this address may be other code now.`);
    }
    return { saved: forBuild(saved, build) };
  }

  private anchorAt({ file, line }: SourceLine): Anchor | undefined {
    const source = this.finder.sources.text(file);
    return source && makeAnchor(source, line);
  }

  private async followLine(saved: SavedBreakpoint, was: SourceLine, anchor: Anchor) {
    const { finder } = this;
    const file = finder.sources.resolve(was.file);
    const source = finder.sources.text(file);
    const isSameText = source?.hash === anchor.fileHash;
    const placed = (at: SourceLine, build: Build | undefined, pinned = anchor) => ({
      saved: forBuild(
        { ...saved, definition: movedTo(saved.definition, at), anchor: pinned },
        build,
      ),
    });

    const recorded = this.builds.of(saved.library);
    const isPlain = saved.build === recorded?.id || !finder.isEditedSince(recorded, file);
    if (isSameText && isPlain) return placed({ file, line: was.line }, recorded);
    const build = await this.buildOfSource(file, saved);
    // Until the edit is built, the line numbers are still the old ones.
    if (saved.build === (build ?? recorded)?.id && (build ?? !source)) return { saved };

    const line = await finder.lineIn(build, file, anchor);
    const where = anchor.function ? ` in ${anchor.function}` : '';
    if (finder.isEditedSince(build, file)) {
      const cause = `${baseName(file)} was edited again after the build`;
      if (isSameText && (line ?? was.line) === was.line) {
        const remark = `${cause}, so breakpoints in it may be on other statements. Rebuild to be sure of them.`;
        return { ...placed({ file, line: was.line }, build), remark: line ? undefined : remark };
      }
      if (!line) {
        const lost = `${cause}, so its statement${where} cannot be found in that build. Rebuild, and it comes back.`;
        return { lost, cause: 'needs-rebuild' } as const;
      }
      // The line is now that of no known text.
      const followed = placed({ file, line }, build, { ...anchor, fileHash: '' });
      const remark = `${cause}, so breakpoints in it were placed by their position in their functions. Rebuild to be sure of them.`;
      return { ...followed, remark };
    }

    const found = line ? { file, line } : await this.findInOtherFile(anchor, file);
    if (found) {
      const home = found.file === file ? build : await this.buildOfSource(found.file, saved);
      return placed(found, home ?? recorded, this.anchorAt(found));
    }
    return gone(
      source
        ? `Its statement${where}, once at ${baseName(file)}:${was.line}, is gone.`
        : `${file} is missing, so its statement${where} cannot be found in the new build.`,
    );
  }

  /** Undefined for a library that the program opens by itself, and that has never been seen. */
  private async buildOfSource(file: string, saved: SavedBreakpoint): Promise<Build | undefined> {
    const library = await this.builds.libraryOfSource(file);
    if (library) return this.builds.of(library);
    if (await this.engine.sources.has(file)) return this.builds.of(undefined);
    return saved.library ? this.builds.of(saved.library) : undefined;
  }

  private async findInOtherFile(anchor: Anchor, oldFile: string) {
    if (!/^[\w:~]+$/.test(anchor.function)) return undefined;
    const locations = await this.engine.breakpoints
      ?.locate({ spec: anchor.function })
      .catch(() => []);
    const files = new Set(locations?.flatMap(({ file }) => file ?? []));
    const [file] = files;
    const source =
      file && files.size === 1 && file !== oldFile ? this.finder.sources.text(file) : undefined;
    const line = source && findAnchor(source, anchor);
    return file && line ? { file, line } : undefined;
  }
}
