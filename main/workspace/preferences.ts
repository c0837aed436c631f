import { join } from 'node:path';
import { z } from 'zod';
import type { RecentSession } from '../../app/model/session-state';
import { type Target, targetSchema } from '../../app/model/target';
import { THEMES } from '../../app/model/workspace';
import { mergeFields, mergeList } from './merge';
import { type FileFormat, VersionedFile } from './versioned-file';

const MAX_RECENT = 8;

const preferencesSchema = z.object({
  theme: z.enum(THEMES),
  recent: z.array(z.object({ target: targetSchema, openedAt: z.number() })),
  window: z.object({ width: z.int(), height: z.int(), maximized: z.boolean() }).optional(),
});
type PreferencesData = z.infer<typeof preferencesSchema>;
export type Preferences = VersionedFile<PreferencesData>;

function keyOf({ target }: RecentSession): string {
  if (target.kind === 'core') return `core ${target.core}`;
  if (target.kind === 'probe') return `${target.server} ${target.device} ${target.program}`;
  if (target.kind === 'remote') return `${target.address} ${target.program}`;
  return target.kind === 'wait' ? target.name : `${target.kind} ${target.program}`;
}

const newestFirst = (recent: RecentSession[]) =>
  recent.sort((a, b) => b.openedAt - a.openedAt).slice(0, MAX_RECENT);

export function withRecent(recent: RecentSession[], target: Target): RecentSession[] {
  const entry = { target, openedAt: Date.now() };
  return newestFirst([entry, ...recent.filter((other) => keyOf(other) !== keyOf(entry))]);
}

export function openPreferences(
  userData: string | undefined,
  warn: (message: string) => void,
): Preferences {
  const format: FileFormat<PreferencesData> = {
    label: 'The preferences file',
    version: 1,
    schema: preferencesSchema,
    empty: { theme: 'system', recent: [] },
    merge: (base, ours, theirs) => ({
      ...mergeFields(base, ours, theirs),
      recent: newestFirst(mergeList(base.recent, ours.recent, theirs.recent, keyOf)),
    }),
  };
  return new VersionedFile(userData && join(userData, 'preferences.json'), format, warn);
}
