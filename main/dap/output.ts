import type { Writable } from 'node:stream';
import { StringDecoder } from 'node:string_decoder';
import { stripVTControlCharacters } from 'node:util';
import type { DebugProtocol } from '@vscode/debugprotocol';
import type { Patch } from '../../app/model/session-state';
import type { Session } from '../session/session';
import type { TerminalChannel } from '../session/terminal-channel';
import type { Editor } from './editor';

const RESET = '\x1bc';
const ERASE_LINE = '\r\x1b[K';
const LONGEST_LINE = 1 << 16;
const PROGRESS_ID = 'busy';

/** What gdb's console says about things that have events of their own, or that are its own affair. */
const CHATTER =
  /^(\s*$|Using host libthread_db|No more reverse-execution|Program (stopped\.$|terminated with)|The program no longer exists|\[(Thread|New (Thread|LWP)|Switching to|Inferior) |(Program|Thread .*) received signal )/;

const WHEREABOUTS = /^(#\d+ |0x[\da-f]+ in |\d+\t|Reading symbols |\S+ \(.*\) at )/;

/** Everything that the editor prints: the program's output, gdb's, notices and progress. */
export class Output {
  /** Off while a target opens, when gdb prints where it is, and for cores. Warnings still show. */
  showsConsole = false;
  private readonly unsent = { program: '', console: '' };
  private isInWarning = false;
  private lastNotice = 0;
  private probeLog: string[] = [];
  private showsProgress = false;

  constructor(
    private readonly session: Session,
    private readonly editor: Editor,
    private readonly wire: Writable,
  ) {
    this.forward(session.terminals.program, (text) => this.onProgramText(text));
    this.forward(session.terminals.console, (text) => this.onConsoleText(text));
    session.store.subscribe((patch) => this.onPatch(patch));
  }

  /** Sends all that has been printed so far. */
  drain(): void {
    this.session.terminals.program.drain();
    this.session.terminals.console.drain();
    this.send('stdout', this.unsent.program);
    this.unsent.program = '';
  }

  /** The channel holds the writer back until the editor has taken what it was sent. */
  private forward(channel: TerminalChannel, onText: (text: string) => void): void {
    const decoder = new StringDecoder('utf8');
    const release = () => channel.shown(Infinity);
    this.wire.on('drain', release);
    channel.view((data) => {
      onText(decoder.write(Buffer.from(data)).replaceAll(RESET, ''));
      if (!this.wire.writableNeedDrain) release();
    });
  }

  /** The terminal made CR LF of each line feed, and a piece may end between the two. */
  private onProgramText(piece: string): void {
    const text = this.unsent.program + piece;
    this.unsent.program = text.endsWith('\r') ? '\r' : '';
    const whole = text.slice(0, text.length - this.unsent.program.length).replaceAll('\r\n', '\n');
    const isStyled = this.editor.traits.supportsANSIStyling;
    this.send('stdout', isStyled ? whole : stripVTControlCharacters(whole));
  }

  private onConsoleText(piece: string): void {
    const lines = (this.unsent.console + piece).split('\r\n');
    this.unsent.console = lines.at(-1)!.length < LONGEST_LINE ? lines.pop()! : '';
    const shown = lines
      .map((line) => stripVTControlCharacters(line.split(ERASE_LINE).at(-1)!))
      .map((line) => line.replace(/^(\r|\(gdb\) )+/, ''))
      .filter((line) => !CHATTER.test(line) && (this.showsConsole || this.isWarning(line)));
    this.send('console', shown.map((line) => `${line}\n`).join(''));
  }

  /** A warning's further lines have no mark, so it is taken to last until gdb says where it is. */
  private isWarning(line: string): boolean {
    if (/^(warning: |Traceback )/.test(line)) this.isInWarning = true;
    else if (WHEREABOUTS.test(line)) this.isInWarning = false;
    return this.isInWarning;
  }

  private send(category: 'stdout' | 'console', output: string): void {
    if (output) this.editor.send<DebugProtocol.OutputEvent>('output', { category, output });
  }

  private onPatch({ state }: Patch): void {
    for (const { id, severity, message } of state.notices ?? []) {
      if (id <= this.lastNotice) continue;
      this.lastNotice = id;
      this.editor.say(message, severity === 'info' ? 'console' : 'important');
    }
    if (state.probeLog) this.showProbeLog(state.probeLog);
    const isProgress = state.busy !== undefined || state.opening !== undefined;
    if (isProgress && this.editor.traits.supportsProgressReporting) this.showProgress();
  }

  /** The state has the log's last lines, of which the first may have been sent already. */
  private showProbeLog(lines: string[]): void {
    const sent = this.probeLog;
    const overlaps = (count: number) =>
      sent.slice(sent.length - count).every((line, at) => line === lines[at]);
    let count = sent.length;
    while (!overlaps(count)) count--;
    for (const line of lines.slice(count)) this.editor.say(line);
    this.probeLog = lines;
  }

  private showProgress(): void {
    const { editor, showsProgress } = this;
    const { busy, opening } = this.session.store.state;
    const activity = opening?.activity ?? busy;
    const progressId = PROGRESS_ID;
    const percentage = opening?.progress ? Math.round(opening.progress * 100) : undefined;
    this.showsProgress = activity !== null;
    if (activity === null) {
      if (showsProgress) editor.send<DebugProtocol.ProgressEndEvent>('progressEnd', { progressId });
    } else if (showsProgress) {
      const body = { progressId, message: activity, percentage };
      editor.send<DebugProtocol.ProgressUpdateEvent>('progressUpdate', body);
    } else {
      const body = { progressId, title: activity, cancellable: true, percentage };
      editor.send<DebugProtocol.ProgressStartEvent>('progressStart', body);
    }
  }
}
