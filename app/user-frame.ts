import { isSystemSource } from './paths';

const KERNEL_FILE =
  /\/(tasks|queue|list|timers|event_groups|stream_buffer|heap_\d|port|portasm|portmacro|cmsis_os2?|mpu_wrappers\w*)\.[ch]$/;
/** A project may have a queue.c of its own, so the function must be named as the kernel's are too. */
const KERNEL_FUNCTION = /^(MPU_|prv|os[A-Z]|[a-z]{1,3}(Task|Queue|List|Timer|Event|Stream|Port))/;
const C_LIBRARY_FILE = /\/(newlib|picolibc|libgloss)[^/]*\//;
const HAL_FILE = /\/stm32\w+_(hal|ll)_(?!msp)\w+\.c$/;

/** The toolchain's libraries name their sources, but come without them. */
export const isProjectSource = (file: string | undefined): file is string =>
  !!file && !isSystemSource(file) && !C_LIBRARY_FILE.test(file);

/** Neither a library's, nor FreeRTOS's, nor that of a chip's HAL. */
export const isUsersFrame = ({ file, function: name = '' }: { file?: string; function?: string }) =>
  isProjectSource(file) &&
  !HAL_FILE.test(file) &&
  name !== 'pvPortMalloc' &&
  !(KERNEL_FILE.test(file) && KERNEL_FUNCTION.test(name));
