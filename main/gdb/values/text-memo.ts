import { textOf } from '../mi/fields';
import type { MiConnection } from '../mi/connection';

/**
 * A pretty-printer takes fifty times as long as a number, and most steps leave most containers
 * alone. gdb's log of the target says which bytes a text was made from, and while all of those stay
 * the same, so does the text. A gdb whose log reads otherwise prints everything every time.
 */
export const TEXT_MEMO = String.raw`
import re, sys
READ = re.compile(r':target_xfer_partial \(\d+, \(null\), \w+, 0x0, (0x\w+), (\d+)\) = 1, (\d+)')
# Anyone else's printer might depend on more than memory.
PURE_PRINTERS = re.compile('/libstdcxx/|/rustlib/')
LARGEST, MOST_SPANS, WORTH_WATCHING = 1024, 32, 8
memos = {}

def spans_read_by(show):
    printers = set()
    def note(frame, event, _):
        if event == 'call' and frame.f_code.co_name in ('to_string', 'children'):
            printers.add(frame.f_code.co_filename)
    gdb._faultline_show, profile = show, sys.getprofile()
    sys.setprofile(note)
    try:
        log = gdb.execute('with debug target 1 -- python gdb._faultline_show()', to_string=True)
    finally:
        sys.setprofile(profile)
    reads = READ.findall(log)
    if len(reads) != log.count(':target_xfer_partial') or not all(map(PURE_PRINTERS.search, printers)):
        return []
    spans = []
    for start, end in sorted((int(at, 16), int(at, 16) + int(size)) for at, _, size in reads):
        if spans and start <= spans[-1][1]:
            spans[-1][1] = max(spans[-1][1], end)
        else:
            spans.append([start, end])
    return spans if len(spans) <= MOST_SPANS else []

class Memo:
    def __init__(self, kind):
        self.kind, self.text, self.spans, self.repeats, self.patience = kind, None, [], 0, 2

    def read(self):
        memory = gdb.selected_inferior().read_memory
        try:
            return [memory(start, end - start).tobytes() for start, end in self.spans]
        except gdb.error:
            return None

    def recall(self, show):
        if self.spans and self.read() == self.held:
            self.repeats += 1
            return self.text
        if self.spans:
            # Learning costs several prints, so what keeps changing is tried ever more seldom.
            self.patience = 2 if self.repeats >= self.patience + WORTH_WATCHING else self.patience * 2
            self.spans, self.text = [], None
        text = show()
        self.repeats = self.repeats + 1 if text == self.text else 0
        self.text = text
        if self.repeats == self.patience and text is not None:
            self.spans = spans_read_by(show)
            self.held = self.read()
            # Another thread or process may have written meanwhile.
            if self.held is None or show() != text:
                self.spans = []
            if not self.spans:
                self.patience *= 2
        return text

def remembered(show, symbol, frame):
    try:
        value = symbol.value(frame)
        kind, address = value.type, value.address
        if address is None or kind.sizeof > LARGEST or kind.dynamic:
            return show(symbol, frame)
        key = (symbol.name, int(address))
        if key not in memos or memos[key].kind != kind:
            memos[key] = Memo(kind)
        return memos[key].recall(lambda: show(symbol, frame))
    except gdb.error:
        memos.clear()
        return show(symbol, frame)
`;

/** Settings, printers and symbols shape a text too, so only plain steps leave the memo standing. */
export class MemoGuard {
  private isDoubtful = false;
  private hasMoved = false;

  constructor(gdb: MiConnection) {
    gdb.prependListener('async', (name, data) => {
      const isStep = name === 'running' || textOf(data, 'reason') === 'end-stepping-range';
      if (isStep) this.hasMoved = true;
      // Our own commands change settings for as long as they run.
      else if (name !== 'cmd-param-changed') this.isDoubtful = true;
    });
  }

  /** With no move to explain it, this follows something like a console command. */
  onNewGeneration(): void {
    this.isDoubtful ||= !this.hasMoved;
    this.hasMoved = false;
  }

  takeDoubt(): boolean {
    const { isDoubtful } = this;
    this.isDoubtful = false;
    return isDoubtful;
  }
}
