import { UserError } from '../../app/errors';
import { afterConfirmingEnd } from '../launch/confirm-end';
import { loadSvd } from '../peripherals/svd';
import { request } from '../store/requests';

/** A file that follows a core must find that core open, however long it takes to unpack. */
let lastOpened: Promise<unknown> = Promise.resolve();

/** Opens whatever the files are: a program, a core, what the open core lacks, or an SVD file. */
export function openFiles(paths: string[], { dropped } = { dropped: false }): Promise<unknown> {
  const opened = lastOpened.then(async () => {
    const [svd, ...otherSvds] = await request('svdFilesAmong', paths);
    if (otherSvds.length > 0)
      throw new UserError('These are several SVD files. Load one at a time.');
    const others = paths.filter((path) => path !== svd);
    if (svd && others.length === 0) return loadSvd(svd);
    const target = await request('targetOfFiles', { paths: others, dropped });
    return afterConfirmingEnd(async () => {
      await request('open', target);
      if (svd) await loadSvd(svd);
    });
  });
  lastOpened = opened.catch(() => {});
  return opened;
}

export async function chooseAndOpen(title: string): Promise<void> {
  const path = await request('choosePath', { title, kind: 'file' });
  if (path) await openFiles([path]);
}
