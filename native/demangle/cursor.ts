/** The name breaks its grammar, or would cost more than any real name does. */
export class Malformed extends Error {
  constructor() {
    super('The name cannot be demangled.');
  }
}

export function fail(): never {
  throw new Malformed();
}

const maximumDepth = 400;
const maximumSteps = 100_000;
export const maximumLength = 256 * 1024;

/** Bounds the work on one name. Back references let a short name expand exponentially. */
export class Budget {
  private depth = 0;
  private steps = 0;

  /** Runs one step of a recursive walk. */
  descend<Result>(step: () => Result): Result {
    if (++this.depth > maximumDepth) fail();
    this.spend(1);
    const result = step();
    this.depth--;
    return result;
  }

  spend(steps: number): void {
    this.steps += steps;
    if (this.steps > maximumSteps) fail();
  }

  /** Passes printed text through. Text costs too, since every level of nesting may copy it. */
  charge(text: string): string {
    if (text.length > maximumLength) fail();
    this.spend(text.length >> 8);
    return text;
  }
}

export const isDigit = (character: string) => character >= '0' && character <= '9';
export const isLower = (character: string) => character >= 'a' && character <= 'z';
export const isUpper = (character: string) => character >= 'A' && character <= 'Z';

/** A place in a mangled name. Reading past the end fails, so every loop over it ends. */
export class Cursor {
  position = 0;

  constructor(readonly text: string) {}

  get atEnd(): boolean {
    return this.position >= this.text.length;
  }

  /** Empty past the end. */
  peek(ahead = 0): string {
    return this.text.charAt(this.position + ahead);
  }

  peekPair(): string {
    return this.text.slice(this.position, this.position + 2);
  }

  take(length = 1): string {
    if (length > this.text.length - this.position) fail();
    return this.text.slice(this.position, (this.position += length));
  }

  takeWhile(accepts: (character: string) => boolean): string {
    const start = this.position;
    while (!this.atEnd && accepts(this.peek())) this.position++;
    return this.text.slice(start, this.position);
  }

  eat(expected: string): boolean {
    if (!this.text.startsWith(expected, this.position)) return false;
    this.position += expected.length;
    return true;
  }

  expect(expected: string): void {
    if (!this.eat(expected)) fail();
  }

  decimal(): number {
    const value = Number(this.takeWhile(isDigit) || fail());
    return Number.isSafeInteger(value) ? value : fail();
  }

  listUntil<Item>(terminator: string, parseItem: () => Item): Item[] {
    const items: Item[] = [];
    while (!this.eat(terminator)) items.push(parseItem());
    return items;
  }
}
