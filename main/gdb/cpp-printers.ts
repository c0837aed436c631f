import type { MiConnection } from './mi/connection';
import { python } from './mi/quoting';

/** Where distributions keep the package, and where GCC installs it by itself. */
const LOAD = `
import glob, sys
places = ['/usr/share/gcc/python', '/usr/share/gcc-*/python', '/usr/share/gcc-data/*/*/python', '/usr/local/share/gcc-*/python']
sys.path.extend(folder for place in places for folder in sorted(glob.glob(place), reverse=True))
from libstdcxx.v6 import register_libstdcxx_printers
register_libstdcxx_printers(None)
`;

const FORGET_FOLDER = `
import sys
sys.path[:] = [folder for folder in sys.path if not folder.startswith(text)]
`;

/**
 * libstdc++'s script looks for its package near the library, which for a core is a link in
 * `folder`, among names that the core chose. So the system's package is loaded first. It also
 * serves a library of another machine, and a program that is linked statically.
 */
export async function withSystemCppPrinters(
  gdb: MiConnection,
  folder: string,
  loadLibraries: () => Promise<unknown>,
): Promise<void> {
  await gdb.attempt(python(LOAD, ''));
  await loadLibraries();
  await gdb.attempt(python(FORGET_FOLDER, folder));
}
