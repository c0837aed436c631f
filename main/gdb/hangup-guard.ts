import type { HiddenBreakpoints } from './breakpoints/hidden';
import type { BreakpointTable } from './breakpoints/table';
import type { MiConnection } from './mi/connection';
import { numberOf } from './mi/fields';
import { lastLineOf, python } from './mi/quoting';
import type { StopMonitor } from './stop-monitor';

/** The condition drops that one signal, and stops for any other just as `handle` says. */
const INSTALL = `
import os
SI_KERNEL = 128

class Stops(gdb.Function):
    def __init__(self):
        gdb.Function.__init__(self, '_faultline_hangup_stops')
        self.leader = min(gdb.inferiors(), key=lambda each: each.num).pid
        gdb.events.new_thread.connect(self.note_leader)

    def note_leader(self, event):
        inferior = event.inferior_thread.inferior
        if inferior.num == 1:
            self.leader = inferior.pid

    def is_for_parents_exit(self):
        pid = gdb.selected_inferior().pid
        try:
            is_kernels = gdb.parse_and_eval('$_siginfo')['si_code'] == SI_KERNEL
            return is_kernels and pid != self.leader and os.getsid(pid) == self.leader
        except (gdb.error, OSError):
            return False

    def invoke(self):
        run = lambda command: gdb.execute(command, to_string=True)
        stops, _, passes = run('info signals SIGHUP').splitlines()[-1].split()[1:4]
        if not self.is_for_parents_exit():
            return stops == 'Yes'
        if passes == 'Yes':
            run('handle SIGHUP nopass')
            gdb.post_event(lambda: run('handle SIGHUP pass'))
        return False

if text == 'first':
    Stops()
gdb.execute('catch signal SIGHUP', to_string=True)
number = int(gdb.parse_and_eval('$bpnum'))
gdb.execute('condition %d $_faultline_hangup_stops()' % number, to_string=True)
print('\\n%d' % number)
`;

/**
 * The program leads the session of its terminal, so when it exits the kernel hangs up on its
 * children, which it would not do under a shell. This keeps that from a child that gdb follows.
 * It takes a catchpoint, as only that lets a step go on through the signal.
 */
export class HangupGuard {
  private id?: number;
  private isDefined = false;

  constructor(
    private readonly gdb: MiConnection,
    monitor: StopMonitor,
    private readonly hidden: HiddenBreakpoints,
    private readonly table: BreakpointTable,
  ) {
    gdb.on('async', (name, data) => {
      if (name === 'breakpoint-deleted' && numberOf(data, 'id') === this.id) this.id = undefined;
    });
    monitor.addFilter((stop) => {
      if (stop.reason.kind === 'other' && hidden.wasHit(this.id))
        stop.reason = { kind: 'signal', name: 'SIGHUP', meaning: 'Hangup' };
    });
  }

  async set(followsChildren: boolean): Promise<void> {
    const { id } = this;
    if (followsChildren && id === undefined) return this.table.edit(() => this.install());
    if (followsChildren || id === undefined) return;
    this.id = undefined;
    await this.hidden.remove(id);
  }

  private async install(): Promise<void> {
    const reply = await this.gdb.attempt(python(INSTALL, this.isDefined ? 'again' : 'first'));
    if (!reply) return;
    this.isDefined = true;
    this.id = Number(lastLineOf(reply));
    this.hidden.hide(this.id);
    this.table.drop(this.id);
  }
}
