import { isSystemSource } from '../../../app/paths';
import type { CodeSite } from '../../unwind/code-sites';

const KERNEL_FILE =
  /\/(tasks|queue|list|timers|event_groups|stream_buffer|heap_\d|port|portasm|portmacro|cmsis_os2?|mpu_wrappers\w*)\.[ch]$/;
/** A project may have a queue.c of its own, so the function must be named as the kernel's are too. */
const KERNEL_FUNCTION = /^(MPU_|prv|os[A-Z]|[a-z]{1,3}(Task|Queue|List|Timer|Event|Stream|Port))/;
const LIBRARY_FILE = /\/(newlib|picolibc|libgloss)[^/]*\/|\/stm32\w+_(hal|ll)_(?!msp)\w+\.c$/;

export const isUsersFrame = ({ file, function: name = '' }: Pick<CodeSite, 'file' | 'function'>) =>
  !!file &&
  !isSystemSource(file) &&
  !LIBRARY_FILE.test(file) &&
  name !== 'pvPortMalloc' &&
  !(KERNEL_FILE.test(file) && KERNEL_FUNCTION.test(name));

/** The first frame from `start` on that is neither a library's nor the kernel's, before any exception. */
export function userFrame(sites: CodeSite[], start: number): number {
  for (let index = start; sites[index] && !sites[index]!.boundary; index++)
    if (isUsersFrame(sites[index]!)) return index;
  return sites[start]?.boundary ? Math.max(0, start - 1) : start;
}
