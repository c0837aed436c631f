import type { Place } from '../../../app/model/breakpoints';
import type { MiConnection } from '../mi/connection';
import { cli, python } from '../mi/quoting';

/** gdb works out a breakpoint's address again whenever a file is loaded or moved. */
const INSTALL = String.raw`
import os, re

class Text(gdb.Function):
    """Return where the code of the program, or of a library, begins.

Usage: $_text ([LIBRARY])"""

    def invoke(self, library=None):
        wanted = '' if library is None else library.string()
        listing = gdb.execute('info files', to_string=True)
        for start, path in re.findall(r'(0x\w+) - 0x\w+ is \.text(?: in (.*))?$', listing, re.M):
            if os.path.basename(path) == wanted:
                return gdb.Value(int(start, 16)).cast(gdb.lookup_type('unsigned long'))
        raise gdb.GdbError('%s is not loaded.' % (wanted or 'The program'))

Text('_text')
`;

export async function installTextOffsets(gdb: MiConnection): Promise<void> {
  await gdb.attempt(python(INSTALL, ''));
}

/** Names an address with no symbol, in a way that holds wherever its file is loaded. */
export async function placeInText(
  gdb: MiConnection,
  address: string,
  library?: string,
): Promise<Place | undefined> {
  if (library && !/^[\w.+-]+$/.test(library)) return undefined;
  const text = `$_text(${library ? `"${library}"` : ''})`;
  const start = (await gdb.attempt(cli(`output/x ${text}`, ['language c'])))?.output.trim();
  if (!start) return undefined;
  const offset = BigInt(address) - BigInt(start);
  const distance = offset < 0n ? `-0x${(-offset).toString(16)}` : `+0x${offset.toString(16)}`;
  return { spec: `*${text}${distance}` };
}
