import type { TerminalDevice } from '../../../app/engine';
import type { MiConnection } from '../mi/connection';

/** All that gdb answers when it cannot put the breakpoints in. The cause is in its log. */
const ABORTED = 'Command aborted.';
const FIRST_LINE = /^(Cannot|Could not) insert /m;
const WHOLE_WARNING = /Warning:\n((?:Cannot|Could not) insert [^]*?)\n\n/;
const LONGEST_LOG = 2000;
const MOST_LINES = 4;

/** Says why gdb would not resume the program, where a breakpoint is the reason. */
export class InsertionFailure {
  advice = (): string => 'Disable it, and try again.';
  private log = '';

  constructor(gdb: MiConnection) {
    gdb.on('async', (name) => name === 'running' && (this.log = ''));
    gdb.on('log', (text) => this.log.length < LONGEST_LOG && (this.log += text));
  }

  explain(error: string): string {
    const start = this.log.search(FIRST_LINE);
    return error !== ABORTED || start < 0 ? error : this.word(this.log.slice(start));
  }

  /** If it fails once it has stepped off a breakpoint, gdb just stops, and tells only the console. */
  watch(console: TerminalDevice, tell: (message: string) => void): void {
    let tail = '';
    console.onData((data) => {
      const text = Buffer.from(data.subarray(-LONGEST_LOG)).toString().replaceAll('\r', '');
      tail = (tail + text).slice(-LONGEST_LOG);
      const warning = WHOLE_WARNING.exec(tail)?.[1];
      if (!warning) return;
      tail = '';
      tell(this.word(warning));
    });
  }

  private word(warning: string): string {
    const lines = warning
      // The user knows the engine's own breakpoints by no number.
      .replace(/ (hardware )?breakpoint (0|-\d+)\./g, " one of the debugger's own breakpoints.")
      .split('\n')
      .flatMap((line) => line.trim() || []);
    const sentences = [...new Set(lines)]
      .slice(0, MOST_LINES)
      .map((line) => line.replace(/(?<![.:])$/, '.'));
    return [...sentences, this.advice()].join(' ');
  }
}
