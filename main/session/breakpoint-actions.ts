import { writeFile } from 'node:fs/promises';
import {
  breakAt,
  describeTrigger,
  isStub,
  linesIn,
  movedTo,
  placeText,
  requestedLine,
} from '../../app/breakpoint-rules';
import type { BreakpointControl } from '../../app/engine';
import { UserError, messageOf } from '../../app/errors';
import type { CodeLocation, Definition, Place } from '../../app/model/breakpoints';
import type { SourceLine } from '../../app/model/execution';
import { baseName } from '../../app/paths';
import { Turns } from '../../app/turns';
import { countOf } from '../../app/wording';
import { MAX_GROUP, byCloseness, tooManyFunctions } from '../gdb/breakpoints/locator';
import { readScript, writeScript } from '../gdb/breakpoints/script';
import { readTextFile } from '../workspace/text-files';
import type { BreakpointKeeper } from './breakpoint-keeper';
import type { LinkedLibraries } from './linked-libraries';
import type { StateStore } from './state-store';

const SCRIPT_LIMIT_MB = 4;

/** What the user does to several breakpoints at once, or to whichever is on a line. */
export class BreakpointActions {
  private readonly toggles = new Turns();

  constructor(
    readonly keeper: BreakpointKeeper,
    readonly control: BreakpointControl,
    private readonly linked: LinkedLibraries,
    private readonly store: StateStore,
  ) {}

  async locate(place: Place): Promise<CodeLocation[]> {
    const [loaded, linked] = [await this.control.locate(place), await this.linked.locate(place)];
    const all = [...loaded, ...linked];
    return all.some(({ file }) => file) ? all.filter((at) => !isStub(at)) : all;
  }

  async complete(spec: string): Promise<string[]> {
    const [loaded, linked] = await Promise.all([
      this.control.complete(spec),
      this.linked.complete(spec),
    ]);
    return [...new Set([...linked, ...loaded])].sort(byCloseness(spec));
  }

  async matchFunctions(pattern: string): Promise<Place[]> {
    const places = [
      ...(await this.control.matchFunctions(pattern)),
      ...(await this.linked.matchFunctions(pattern)),
    ];
    if (places.length > MAX_GROUP) throw tooManyFunctions();
    return [...new Map(places.map((place) => [placeText(place), place])).values()];
  }

  /** In turn, so that a double click is on and then off. */
  toggle(at: SourceLine): Promise<void> {
    return this.toggles.take(async () => {
      const here = this.keeper.all.filter((breakpoint) => {
        const asked = requestedLine(breakpoint.definition);
        return (
          linesIn(at.file, breakpoint).includes(at.line) ||
          (asked?.file === at.file && asked.line === at.line)
        );
      });
      if (here.length > 0) await this.keeper.remove(here.map(({ id }) => id));
      else await this.keeper.add(breakAt(at));
    });
  }

  async change(ids: number[], changes: Partial<Definition>): Promise<void> {
    for (const id of ids) await this.keeper.change(id, changes);
  }

  async addGroup(pattern: string, template: Definition): Promise<void> {
    const places = await this.matchFunctions(pattern);
    if (places.length === 0)
      throw new UserError(`No function with debug information matches ${pattern}.`);
    const added: number[] = [];
    try {
      for (const place of places) {
        added.push((await this.keeper.add({ ...movedTo(template, place), group: pattern })) ?? 0);
      }
    } catch (error) {
      await this.keeper.remove(added);
      throw error;
    }
  }

  async exportTo(path: string): Promise<void> {
    const breakpoints = this.keeper.all;
    await writeFile(path, writeScript(breakpoints)).catch((error: NodeJS.ErrnoException) => {
      throw new UserError(`${path} could not be written (${error.code}). Choose another place.`);
    });
    this.store.notify('info', `Exported ${countOf(breakpoints.length, 'breakpoint')} to ${path}.`);
  }

  async importFrom(path: string): Promise<void> {
    const { entries, ignoredLines } = readScript(readTextFile(path, SCRIPT_LIMIT_MB).text);
    if (entries.length === 0) {
      throw new UserError(
        `${baseName(path)} defines no breakpoints. Choose a file made by gdb's "save breakpoints".`,
      );
    }
    const failures: string[] = [];
    for (const { definition, disabledIndexes } of entries) {
      try {
        const id = await this.keeper.add(definition);
        // A location may be missing because its library is not loaded yet.
        for (const index of id ? disabledIndexes : [])
          await this.control.enableLocation(id!, index, false).catch(() => {});
      } catch (error) {
        failures.push(`${describeTrigger(definition.trigger)} was refused: ${messageOf(error)}`);
      }
    }
    const toReview = entries.filter(({ needsReview }) => needsReview).length;
    const remarks = [
      toReview > 0 &&
        `${toReview} would run commands or calls when hit, and came in disabled; read before you enable.`,
      ignoredLines.length > 0 &&
        `Not run, being no plain definition: line ${ignoredLines.slice(0, 10).join(', ')}${ignoredLines.length > 10 ? ' and more' : ''}.`,
      ...failures.slice(0, 3),
    ].filter(Boolean);
    const imported = `Imported ${countOf(entries.length - failures.length, 'breakpoint')}.`;
    this.store.notify(remarks.length > 0 ? 'warning' : 'info', [imported, ...remarks].join(' '));
  }
}
