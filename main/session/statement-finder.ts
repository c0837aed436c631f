import { statSync } from 'node:fs';
import { attempt } from '../../app/errors';
import { type Anchor, findAnchor, makeAnchor } from '../workspace/anchors';
import { lineInBuild } from '../workspace/built-line';
import type { Build, Builds } from './builds';
import type { SourceFiles } from './source-files';

/** Finds the line that a build has a statement on, which may not be the one that it is on now. */
export class StatementFinder {
  constructor(
    readonly sources: SourceFiles,
    private readonly builds: Builds,
  ) {}

  isEditedSince(build: Build | undefined, file: string): boolean {
    const modified = attempt(() => statSync(this.sources.resolve(file)).mtimeMs) ?? 0;
    return build !== undefined && modified > build.modified;
  }

  async lineIn(
    build: Build | undefined,
    file: string,
    anchor: Anchor,
  ): Promise<number | undefined> {
    const source = this.sources.text(file);
    const line = source && findAnchor(source, anchor);
    if (!build || !this.isEditedSince(build, file)) return line;
    const now = source && line ? makeAnchor(source, line) : undefined;
    const names = new Set([anchor, now].flatMap((each) => each?.function.split('::').at(-1) || []));
    const copies = [];
    for (const name of names) copies.push(...(await this.builds.functionsNamed(build, file, name)));
    return lineInBuild(copies, anchor.span, now?.span);
  }
}
