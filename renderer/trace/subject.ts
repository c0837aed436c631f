import { UserError } from '../../app/errors';
import type { Breakpoint, CodeLocation } from '../../app/model/breakpoints';
import type { SourceLine } from '../../app/model/execution';
import { request } from '../store/requests';
import { useSession } from '../store/session';
import { isTracepoint } from './commands';

/** What one use of the tracepoint dialog is about. */
export interface Subject {
  existing: Breakpoint[];
  /** Where tracepoints are to be added. */
  added: SourceLine[];
  /** Those of both. */
  locations: CodeLocation[];
}

/** Of several lines, only those with code of their own get a tracepoint. */
export async function subjectOf(chosen: Breakpoint[], lines: SourceLine[]): Promise<Subject> {
  const existing = [...chosen];
  const added: SourceLine[] = [];
  const locations: CodeLocation[] = [];
  for (const line of lines) {
    const [at] = await request('locate', line);
    if (lines.length + chosen.length > 1 && at?.line !== line.line) continue;
    // gdb moves a tracepoint off a line that has no code, perhaps onto one that has one already.
    const twin = useSession
      .getState()
      .breakpoints.find(
        (each) => isTracepoint(each) && at && each.locations[0]?.address === at.address,
      );
    if (twin) {
      if (!existing.some(({ id }) => id === twin.id)) existing.push(twin);
    } else {
      added.push(line);
      locations.push(at ?? line);
    }
  }
  if (existing.length + added.length === 0)
    throw new UserError('None of these lines has code. Select others.');
  const bound = existing.flatMap((each): CodeLocation[] => each.locations);
  return { existing, added, locations: [...bound, ...locations] };
}
