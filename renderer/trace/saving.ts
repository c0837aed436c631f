import { framesOnServer } from '../../app/model/session-state';
import { type SaveFormat, type TraceView, WHOLE_TRACE } from '../../app/model/tracing';
import { baseName } from '../../app/paths';
import { request } from '../store/requests';
import { useSession } from '../store/session';
import { useChoices, viewOf } from './view';

const SAVING: Record<SaveFormat, { title: string; extension: string }> = {
  trace: { title: 'Save Trace', extension: 'tf' },
  ctf: { title: 'Save Trace as a CTF Folder', extension: 'ctf' },
  csv: { title: 'Export as CSV', extension: 'csv' },
  jsonl: { title: 'Export as JSON Lines', extension: 'jsonl' },
};

/** Returns whether a file was chosen. */
async function save(serial: number, format: SaveFormat, view: TraceView): Promise<boolean> {
  const { title, extension } = SAVING[format];
  const name = `${baseName(useSession.getState().program ?? 'trace')}.${extension}`;
  const path = await request('chooseSavePath', { title, name });
  if (path) await request('saveTrace', { serial, path, format, view });
  return !!path;
}

export async function saveShownTrace(format: SaveFormat): Promise<void> {
  const { trace } = useSession.getState();
  const { filter, sort } = useChoices.getState();
  if (trace) await save(trace.serial, format, viewOf(trace, filter, sort));
}

/** Returns whether they were saved. */
export async function saveUnsavedFrames(): Promise<boolean> {
  if (framesOnServer(useSession.getState()) > 0) await request('fetchTrace', undefined);
  const { unsavedTrace } = useSession.getState();
  return !unsavedTrace || save(unsavedTrace.serial, 'trace', WHOLE_TRACE);
}
