import type { Bits, PeripheralRegister, WriteEffect } from '../../../app/model/peripherals';

// Most vendors' files mark no `modifiedWriteValues`. A wrong guess would overwrite a setting, so
// only what is said plainly counts. Write-zero-to-clear needs none: its flags are kept as read.

const ONE = `(?:an? |logic(?:al)? |it (?:to|at|with) |at |with )*['"]?(?:1'b1|1|one)['"]?(?!\\w)`;
const HERE = '(?: (?:in|on)?(?:to)? (?:it|this|the (?:bit|flag))\\b(?: \\w+){0,2}?)';
const NOWHERE_ELSE = `(?:${HERE}|(?! (?:to|in|into|on|at)\\b))`;
const ONE_CLEARS = new RegExp(
  [
    `\\bclear(?:ed|s)?(?: \\w+){0,4} \\(?(?:by|when|on) (?:software |a )?writ(?:e|ing) ${ONE}${NOWHERE_ELSE}`,
    `\\bwrit(?:e|ing|ten)[- ]${ONE}${HERE}?,?[- ](?:to[- ]|will |it )?clears?\\b`,
    `\\buntil ${ONE} is written to (?:it|the flag)`,
    '\\b(?:w1c|rc_w1)\\b',
  ].join('|'),
  'i',
);
const ANY_WRITE_CLEARS =
  /\bwrite-clear\b|\(cleared on write\)|\bwrite of any value\b.{0,20} clears/i;

const SAYS_SELF_CLEARING =
  /self[- ]?(clear|reset)|auto(matically|-)? ?(clear|reset)|(clear(ed|s)?|reset) (\w+ ){0,2}(automatically|itself|by (the )?(hardware|hw|core))|(always )?reads? (back )?(as )?(0|zero)\b/i;
/** Verbs, and never the reset lines of a clock controller, such as `TIM2RST`, which stay set. */
const COMMAND =
  /^((SW|SOFT|S|CS)_?(RST|RESET|R|TRIG\d?)|(J?SW|J?AD)?(START|STOP|STP)|STRT|GO|(RST|AD)?CAL|\w*FLUSH|\w*FIFO_?(RST|RES|RESET|CLR)|RESET|RMVF)$/i;

const TWINS: [ending: RegExp, twin: string, effect: WriteEffect][] = [
  [/SET(?=\d*(\[\w*\])?$)/, 'CLR', 'oneToSet'],
  [/CLR(?=\d*(\[\w*\])?$)/, 'SET', 'oneToClear'],
  [/(TGL|TOG)(?=\d*(\[\w*\])?$)/, 'SET', 'oneToToggle'],
];

/** These choose the events that will set or clear an output. */
const NO_TWINS = /^SCT.*OUT|\.SUBSCRIBE_/;

/** `OUTCLR` reads as `OUT` does, so to write back what was read would clear every pin. */
function effectByName(peripheral: string, name: string, names: Set<string>) {
  if (/INTFLAG\d*$/.test(name)) return 'oneToClear';
  if (/^EXTI/.test(peripheral) && /(^|_|^C\d|^CPU)[RF]?PR\d?$/.test(name)) return 'oneToClear';
  if (NO_TWINS.test(`${peripheral}.${name}`)) return undefined;
  return TWINS.find(([end, twin]) => end.test(name) && names.has(name.replace(end, twin)))?.[2];
}

function effectByText(text: string): WriteEffect | undefined {
  if (!/writ|w1/i.test(text)) return undefined;
  return ONE_CLEARS.test(text) ? 'oneToClear' : ANY_WRITE_CLEARS.test(text) ? 'clear' : undefined;
}

function guessSelfClearing(bits: Bits): void {
  if (COMMAND.test(bits.name) || SAYS_SELF_CLEARING.test(bits.description ?? ''))
    bits.selfClearing = true;
}

export function guessWriteEffects(peripheral: string, registers: PeripheralRegister[]): void {
  const names = new Set(registers.map(({ name }) => name));
  for (const register of registers) {
    const { name, description = '', fields } = register;
    // What a register's text says may be true of only some of its fields.
    const guess = register.writeEffect
      ? undefined
      : (effectByName(peripheral, name, names) ??
        effectByText(fields.length < 2 ? description : ''));
    register.writeEffect ??= guess;
    if (fields.length === 0) guessSelfClearing(register);
    for (const field of fields) {
      const texts = [field, ...field.values].map((each) => each.description ?? '');
      field.writeEffect ??= guess ?? effectByText(texts.join('. '));
      guessSelfClearing(field);
    }
  }
}
