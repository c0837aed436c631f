import { create } from 'zustand';
import { messageOf } from '../../app/errors';
import { type PeripheralPlace, SVD_CHANGED } from '../../app/model/peripherals';
import { showPanel } from '../shell/layout';
import { request } from '../store/requests';

/** The file that the rows on screen come from. */
export type SvdFile = Omit<PeripheralPlace, 'peripheral'>;

/** Counts the reasons to look at the file again. */
export const useSvdRevision = create(() => 0);
export const lookAtSvdAgain = () => useSvdRevision.setState((count) => count + 1);

export function noticeEdit(error: unknown): never {
  if (messageOf(error) === SVD_CHANGED) lookAtSvdAgain();
  throw error;
}

export async function loadSvd(svd: string): Promise<void> {
  // One that cannot be read must not take the place of the one in use.
  await request('deviceOutline', svd);
  await request('setSettings', { svd });
  lookAtSvdAgain();
  showPanel('peripherals');
}
