import { afterConfirmingEnd } from '../launch/confirm-end';
import { request } from '../store/requests';

/** A file that follows a core must find that core open, however long it takes to unpack. */
let lastOpened: Promise<unknown> = Promise.resolve();

/** Opens whatever the files are: a program, a core, or what the open core lacks. */
export function openFiles(paths: string[], { dropped } = { dropped: false }): Promise<unknown> {
  const opened = lastOpened.then(async () => {
    const target = await request('targetOfFiles', { paths, dropped });
    return afterConfirmingEnd(() => request('open', target));
  });
  lastOpened = opened.catch(() => {});
  return opened;
}

export async function chooseAndOpen(title: string): Promise<void> {
  const path = await request('choosePath', { title, kind: 'file' });
  if (path) await openFiles([path]);
}
