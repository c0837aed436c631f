import { movedTo, placeOf, requestedLine } from '../../app/breakpoint-rules';
import type { Engine } from '../../app/engine';
import type { Definition } from '../../app/model/breakpoints';
import { baseName } from '../../app/paths';
import { type Anchor, findAnchor, makeAnchor } from '../workspace/anchors';
import type { SavedBreakpoint } from '../workspace/workspace';
import type { SourceFiles } from './source-files';

export type Followed = { saved: SavedBreakpoint } | { gone: string };

/** Works out where a breakpoint belongs after its source was edited and its program rebuilt. */
export class BreakpointFollower {
  constructor(
    private readonly sources: SourceFiles,
    private readonly engine: Engine,
    private readonly currentBuild: () => string | undefined,
  ) {}

  /** Remembers the statement that a breakpoint is on now. */
  pin(key: string, definition: Definition): SavedBreakpoint {
    const at = requestedLine(definition);
    const source = at && this.sources.text(at.file);
    return {
      key,
      definition,
      build: this.currentBuild(),
      anchor: source && makeAnchor(source, at.line),
    };
  }

  async follow(saved: SavedBreakpoint): Promise<Followed> {
    const { key, definition, anchor } = saved;
    const build = this.currentBuild();
    const place = placeOf(definition);
    if (place && 'spec' in place && /^\*\s*\d/.test(place.spec) && saved.build !== build) {
      return { gone: 'The program was rebuilt, so this address may be other code now.' };
    }
    if (!place || 'spec' in place || !anchor) return { saved: { ...saved, build } };

    const file = this.sources.resolve(place.file);
    const source = this.sources.text(file);
    const here = movedTo(definition, { file, line: place.line });
    if (source?.hash === anchor.fileHash) return { saved: { ...saved, definition: here, build } };
    const isBuilt = await this.engine.sources.has(file);
    // Until the edit is built, the program's line numbers are still the old ones.
    if (saved.build === build && (isBuilt || !source)) return { saved };

    const line = source && findAnchor(source, anchor);
    const found = line ? { file, line } : await this.findInOtherFile(anchor, file);
    if (found) return { saved: this.pin(key, movedTo(definition, found)) };
    const where = anchor.function ? ` in ${anchor.function}` : '';
    if (!source)
      return {
        gone: `${file} is missing, so its statement${where} cannot be found in the new build.`,
      };
    return { gone: `Its statement${where}, once at ${baseName(file)}:${place.line}, is gone.` };
  }

  private async findInOtherFile(anchor: Anchor, oldFile: string) {
    if (!/^[\w:~]+$/.test(anchor.function)) return undefined;
    const locations = await this.engine.breakpoints
      ?.locate({ spec: anchor.function })
      .catch(() => []);
    const files = new Set(locations?.flatMap(({ file }) => file ?? []));
    const [file] = files;
    const source =
      file && files.size === 1 && file !== oldFile ? this.sources.text(file) : undefined;
    const line = source && findAnchor(source, anchor);
    return file && line ? { file, line } : undefined;
  }
}
