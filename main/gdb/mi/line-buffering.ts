// gdb leaves the stream of a `new-ui` unbuffered, lest a second command lie unseen in its buffer.
// Commands and console output then cost a system call for each byte. We never send a second command
// before the first is answered, so the stream can have a buffer.
import type { MiConnection } from './connection';
import { python } from './quoting';

const GIVE_BUFFER = `
import ctypes, os
libc = ctypes.CDLL(None)
LINE_BUFFERED, SIZE = 1, 65536

def call(name, *arguments):
    function = getattr(libc, name)
    function.restype = ctypes.c_int if name == 'fileno' else ctypes.c_void_p
    return function(*map(ctypes.c_void_p, arguments))

streams, at = [], call('_IO_iter_begin')
while at != call('_IO_iter_end'):
    stream = call('_IO_iter_file', at)
    descriptor = call('fileno', stream)
    if os.isatty(descriptor) and os.ttyname(descriptor) == text:
        streams.append(stream)
    at = call('_IO_iter_next', at)
if len(streams) == 1:
    call('setvbuf', streams[0], call('malloc', SIZE), LINE_BUFFERED, SIZE)
`;

/** Without Python or glibc this fails, and gdb is only slower. */
export async function bufferLines(gdb: MiConnection, terminal: string): Promise<void> {
  await gdb.attempt(python(GIVE_BUFFER, terminal), 'Starting gdb');
}
