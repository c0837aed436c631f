import type { MiConnection } from '../mi/connection';
import { python } from '../mi/quoting';

/** The timer counts processor time, so neither a slow link nor a loaded machine trips it. */
const WATCHDOG = `
import atexit, signal
seen = {'step': None, 'ticks': 0}

def on_tick(number, frame):
    step = None
    while frame:
        if frame.f_code.co_name in ('__next__', 'next'):
            step = frame
        frame = frame.f_back
    seen['ticks'] = seen['ticks'] + 1 if step and step is seen['step'] else 0
    seen['step'] = step
    if seen['ticks'] >= 5:
        raise gdb.MemoryError('Its links go round in a circle')

signal.signal(signal.SIGVTALRM, on_tick)
signal.siginterrupt(signal.SIGVTALRM, False)
signal.setitimer(signal.ITIMER_VIRTUAL, 0.02, 0.02)
# Python takes its handler away as gdb quits, and the next tick would kill gdb.
atexit.register(signal.setitimer, signal.ITIMER_VIRTUAL, 0)
`;

/**
 * A pretty-printer that walks an unconstructed tree can loop for ever in search of one element,
 * where none of gdb's limits apply. This makes such a search fail.
 */
export async function installPrinterWatchdog(gdb: MiConnection): Promise<void> {
  await gdb.attempt(python(WATCHDOG, ''));
}
