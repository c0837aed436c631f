const REMEMBERED = 10_000;

/** gdb's output radix changes how a number is written, and not the number. */
const inDecimal = (text: string) => text.replace(/\b0x[\da-f]+/g, (digits) => `${BigInt(digits)}`);

/** Remembers values from stop to stop, to tell which have changed. */
export class ValueHistory {
  private readonly seen = new Map<string, { stop: number; value: string; before: string }>();

  /** Returns what the value was before this stop, if it was something else. */
  note(key: string, stop: number, value: string): string | undefined {
    const last = this.seen.get(key);
    const before = !last ? value : last.stop === stop ? last.before : last.value;
    this.seen.delete(key);
    this.seen.set(key, { stop, value, before });
    if (this.seen.size > REMEMBERED) this.seen.delete(this.seen.keys().next().value!);
    return before === value || inDecimal(before) === inDecimal(value) ? undefined : before;
  }
}
