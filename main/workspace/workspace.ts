import { createHash } from 'node:crypto';
import { basename, join } from 'node:path';
import { z } from 'zod';
import { definitionSchema } from '../../app/model/breakpoints';
import { savedLabelSchema } from '../../app/model/labels';
import { PROBE_SERVERS } from '../../app/model/probe';
import {
  DEFAULT_LAUNCH_SETTINGS,
  firmwareFilesSchema,
  savedLaunchSchema,
  serverSetupSchema,
} from '../../app/model/target';
import { traceSettingsSchema } from '../../app/model/tracing';
import { pathMappingSchema, signalRuleSchema, viewSchema } from '../../app/model/workspace';
import { anchorSchema } from './anchors';
import { mergeFields, mergeList, mergeValue } from './merge';
import { type FileFormat, VersionedFile } from './versioned-file';

/** One of the copies of a function that a breakpoint is in, which the user has switched off. */
const disabledCopySchema = z.object({
  /** Its location's key. Absent from a rebuild until the copy is found again. */
  key: z.string().optional(),
  name: z.string(),
  /** The calls that it is inlined into, innermost first. */
  calls: z.array(z.object({ file: z.string(), anchor: anchorSchema.optional() })),
  /** Its place among the copies with the same name and calls, and how many they are. */
  index: z.int(),
  count: z.int(),
});
export type DisabledCopy = z.infer<typeof disabledCopySchema>;

const savedBreakpointSchema = z.object({
  /** Tells one window's edit of a breakpoint from another window's new one. */
  key: z.string(),
  definition: definitionSchema,
  /** The library that has its code, if the program itself does not. */
  library: z.string().optional(),
  /** The build of the program, or of `library`, that its line or address is right for. */
  build: z.string().optional(),
  anchor: anchorSchema.optional(),
  disabledCopies: z.array(disabledCopySchema).optional(),
});
export type SavedBreakpoint = z.infer<typeof savedBreakpointSchema>;

const workspaceSchema = z.object({
  subject: z.string(),
  launch: savedLaunchSchema,
  breakpoints: z.array(savedBreakpointSchema),
  signals: z.array(signalRuleSchema),
  watches: z.array(z.string()),
  pathMappings: z.array(pathMappingSchema),
  labels: z.array(savedLabelSchema).optional(),
  tracing: traceSettingsSchema.optional(),
  firmware: firmwareFilesSchema.optional(),
  servers: z.partialRecord(z.enum(PROBE_SERVERS), serverSetupSchema).optional(),
  view: viewSchema,
});
export type WorkspaceData = z.infer<typeof workspaceSchema>;
export type Workspace = VersionedFile<WorkspaceData>;

function merge(base: WorkspaceData, ours: WorkspaceData, theirs: WorkspaceData): WorkspaceData {
  return {
    subject: ours.subject,
    launch: mergeFields(base.launch, ours.launch, theirs.launch),
    breakpoints: mergeList(
      base.breakpoints,
      ours.breakpoints,
      theirs.breakpoints,
      ({ key }) => key,
    ),
    signals: mergeList(base.signals, ours.signals, theirs.signals, ({ name }) => name),
    watches: mergeList(base.watches, ours.watches, theirs.watches, String),
    pathMappings: mergeList(
      base.pathMappings,
      ours.pathMappings,
      theirs.pathMappings,
      ({ from }) => from,
    ),
    labels: mergeList(
      base.labels ?? [],
      ours.labels ?? [],
      theirs.labels ?? [],
      ({ name }) => name,
    ),
    tracing: mergeValue(base.tracing, ours.tracing, theirs.tracing),
    firmware: mergeValue(base.firmware, ours.firmware, theirs.firmware),
    servers:
      (ours.servers ?? theirs.servers) &&
      mergeFields(base.servers ?? {}, ours.servers ?? {}, theirs.servers ?? {}),
    view: {
      ...mergeFields(base.view, ours.view, theirs.view),
      openFiles: mergeList(base.view.openFiles, ours.view.openFiles, theirs.view.openFiles, String),
    },
  };
}

export function workspacePath(userData: string, subject: string): string {
  const hash = createHash('sha256').update(subject).digest('hex').slice(0, 16);
  const name = basename(subject)
    .replace(/[^\w.-]/g, '_')
    .slice(0, 60);
  return join(userData, 'workspaces', `${name}-${hash}.json`);
}

/** `subject` is the program's real path or, for a server with no program, its address. */
export function openWorkspace(
  userData: string | undefined,
  subject: string,
  warn: (message: string) => void,
): Workspace {
  const format: FileFormat<WorkspaceData> = {
    label: 'The saved workspace',
    // Versions 1 and 2 lack only optional fields.
    version: 3,
    schema: workspaceSchema,
    merge,
    empty: {
      subject,
      launch: DEFAULT_LAUNCH_SETTINGS,
      breakpoints: [],
      signals: [],
      watches: [],
      pathMappings: [],
      view: { openFiles: [] },
    },
  };
  return new VersionedFile(userData && workspacePath(userData, subject), format, warn);
}
