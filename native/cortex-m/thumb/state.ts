import { LR, PC, S0, SP } from '../architecture';
import type { Code } from './code';
import type { Effect } from './instruction';

/** A value that is known only by what it was made from. */
export interface Value {
  /** `r4` for what r4 held where the reading began, and empty for a constant. */
  origin: string;
  plus: number;
  /** If the origin is a word that was on the stack where the reading began, its address. */
  loadedFrom?: Value;
}

export interface Slot {
  address: Value;
  value: Value | undefined;
}

export const CALLEE_SAVED = [4, 5, 6, 7, 8, 9, 10, 11];
export const CALLEE_SAVED_FLOATS = Array.from({ length: 16 }, (_, at) => S0 + 16 + at);
const SCRATCH = [0, 1, 2, 3, 12, LR];

export const originOf = (register: number) => `r${register}`;
const WORTH_SAVING = new Set([...CALLEE_SAVED, ...CALLEE_SAVED_FLOATS, SP, LR].map(originOf));

const constant = (value: number | undefined): Value | undefined =>
  value === undefined ? undefined : { origin: '', plus: value | 0 };
const constantIn = (value: Value | undefined) => (value?.origin === '' ? value.plus : undefined);
const shifted = (value: Value | undefined, by: number | undefined) =>
  value && by !== undefined ? { ...value, plus: (value.plus + by) | 0 } : undefined;
const isSame = (a: Value | undefined, b: Value | undefined) =>
  a?.origin === b?.origin && a?.plus === b?.plus;
const keyOf = ({ origin, plus }: Value) => `${origin}+${plus}`;
/** A stack pointer that was aligned, or moved by a variable, is still where the next push goes. */
const unrelated = (place: string): Value => ({ origin: place, plus: 0 });

/** The registers and the stack at one instruction, in terms of those where the reading began. */
export class State {
  private constructor(
    readonly registers: (Value | undefined)[],
    public slots: ReadonlyMap<string, Slot>,
    /** Whether what was on the stack already is of interest, and not just what is put there. */
    private readonly readsStack: boolean,
  ) {}

  static initial(readsStack: boolean): State {
    const registers = Array.from({ length: PC }, (_, at) => ({ origin: originOf(at), plus: 0 }));
    return new State([...registers, undefined], new Map(), readsStack);
  }

  get sp(): Value {
    return this.registers[SP]!;
  }

  after(effects: Effect[], code: Code, address: number): State {
    if (effects.length === 0) return this;
    const state = new State(this.registers.slice(), this.slots, this.readsStack);
    state.registers[PC] = undefined;
    for (const effect of effects) state.apply(effect, code);
    state.registers[SP] ??= unrelated(`after ${address}`);
    const { origin, plus } = state.sp;
    // What is below the stack pointer is lost to the next exception.
    if (origin === this.sp.origin && plus > this.sp.plus)
      state.keepSlots(({ address }) => address.origin !== origin || address.plus >= plus);
    return state;
  }

  without(forgotten: number[]): State {
    const registers = this.registers.map((each, at) => (forgotten.includes(at) ? undefined : each));
    return new State(registers, this.slots, this.readsStack);
  }

  afterCall = () => this.without(SCRATCH);

  /** What holds on both of two paths to an address. It is `this` if the other adds no doubt. */
  meet(other: State, address: number): State {
    const registers = this.registers.map((own, at) => {
      if (isSame(own, other.registers[at])) return own;
      return at === SP ? unrelated(`at ${address}`) : undefined;
    });
    const state = new State(registers, this.slots, this.readsStack);
    if (other.slots !== this.slots)
      state.keepSlots((slot) => isSame(slot.value, other.slots.get(keyOf(slot.address))?.value));
    const isUnchanged = registers.every((each, at) => isSame(each, this.registers[at]));
    return isUnchanged && state.slots === this.slots ? this : state;
  }

  private keepSlots(isKept: (slot: Slot) => boolean): void {
    const kept = [...this.slots].filter(([, slot]) => isKept(slot));
    if (kept.length < this.slots.size) this.slots = new Map(kept);
  }

  private set(register: number, value: Value | undefined): void {
    if (register <= PC) this.registers[register] = value;
  }

  private apply(effect: Effect, code: Code): void {
    const { registers } = this;
    switch (effect.kind) {
      case 'constant':
        return this.set(effect.to, constant(effect.value));
      case 'top':
        return this.set(effect.to, undefined);
      case 'literal':
        return this.set(effect.to, constant(code.numberAt(effect.address, 4)));
      case 'offset':
        return this.set(effect.to, shifted(registers[effect.from], effect.plus));
      case 'scale': {
        const value = constantIn(registers[effect.from]);
        return this.set(effect.to, constant(value && Math.imul(value, effect.times)));
      }
      case 'sum': {
        const [left, right] = [registers[effect.left], registers[effect.right]];
        const amount = constantIn(right);
        const commuted = effect.sign > 0 ? shifted(right, constantIn(left)) : undefined;
        return this.set(effect.to, shifted(left, amount && effect.sign * amount) ?? commuted);
      }
      case 'clobber':
        return effect.registers.forEach((register) => this.set(register, undefined));
      default: {
        const base = registers[effect.base];
        const isOnStack = base?.origin === registers[SP]?.origin || base?.origin === originOf(SP);
        effect.registers.forEach((register, at) => {
          const address = isOnStack ? shifted(base, effect.offset + 4 * at) : undefined;
          if (effect.kind === 'load') this.load(register, address);
          else if (address) this.store(register, address);
        });
        if (effect.step) this.set(effect.base, shifted(base, effect.step));
      }
    }
  }

  private load(register: number, address: Value | undefined): void {
    const slot = address && this.slots.get(keyOf(address));
    if (!address || slot || !this.readsStack) return this.set(register, slot?.value);
    this.set(register, { origin: `[${keyOf(address)}]`, plus: 0, loadedFrom: address });
  }

  private store(register: number, address: Value): void {
    // Floats are not followed through registers: a function pushes them before it changes them.
    const value =
      register > PC ? { origin: originOf(register), plus: 0 } : this.registers[register];
    const key = keyOf(address);
    if (this.readsStack || WORTH_SAVING.has(value?.origin ?? ''))
      this.slots = new Map(this.slots).set(key, { address, value });
    else if (this.slots.has(key)) this.keepSlots((slot) => !isSame(slot.address, address));
  }
}
