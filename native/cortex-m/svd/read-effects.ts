import type { Peripheral, PeripheralRegister } from '../../../app/model/peripherals';

// Most vendors' files mark no `readAction`, so names and descriptions are all there is to go by.

const TAKES_DATA = 'Going by its name, a read may take data from the device.';
const CLEARS_FLAGS = 'On devices with such a register, a read clears flags.';

const words = (...names: string[]) => new RegExp(`(^|_)(${names.join('|')})\\d*$`, 'i');

const DATA_REGISTER = words(
  ...['(UART|SSP|SPI?)?DR', 'RDR', 'RBR', 'RHR', 'RXDR?', 'RXBUF', 'RXDOUBLEX?', 'DOUTR?'],
  ...['(R|O|RX)?DATAR?', 'RXDATAX', '(MON)?RXDAT(STAT)?', 'DATA_CMD', '(RX|SS)?FIFO(_?RD)?'],
);
/** In a register's full name: such data is plain storage, or is about pins. */
const HAS_NO_QUEUE =
  /^(\w*(GPIO|RTC|CRC|CACHE)|GP[A-Z][._]|PORT|BKP|DAC|FMC|HIB|FLASH|[FU]ICR|FCFG|MDIOS)|\.PSEL\.|MEM_DATA/i;

const BY_NAME: [peripheral: RegExp, register: RegExp, effect: string][] = [
  [/./, /(^|(?<!NO)_)POPR?(\d*$|_)|GRXSTSP/i, TAKES_DATA],
  [/UART|USART|SPI|I2C|IIC/i, words('DT?'), TAKES_DATA],
  [/ADC|AFEC/i, words('JDR', 'ODT', 'L?CDR', 'GDR', 'GDAT', 'RESULT', 'R[AB]?'), TAKES_DATA],
  [/^SAI/i, words('[AB]DR'), TAKES_DATA],
  [/^PIO\d/i, words('RXF'), TAKES_DATA],
  [/^TIM/i, words('DMAR'), 'A read moves on to the next register of the burst.'],
  [/I2C/i, /(^|_)(SR[12]|STS[12]|STAT[01]|STAR[12])$/i, CLEARS_FLAGS],
  [/UART|USART/i, /(^|_|^U\d)(IIR|LSR|MSR)$/i, CLEARS_FLAGS],
  [/FDCAN|MCAN/i, words('ECR', 'PSR'), CLEARS_FLAGS],
  [/^PIO[A-F]$/i, words('ISR'), CLEARS_FLAGS],
  [/^TC\d$/i, words('SR'), CLEARS_FLAGS],
  [/^USB\d$/i, /^(TX|RX)?IS$/i, CLEARS_FLAGS],
  [/./, /SPINLOCK\d+$|HSEM_RLR/i, 'A read takes the lock.'],
  [/HSEM|IPC/i, words('RLR', 'ACQUIRE'), 'A read takes the lock.'],
];

/** Each captures the words that say what is read, if there are any. */
const PHRASES = [
  /\bread(?:[- ](?:and|to|&)[- ]| ?[/-] ?)pop\b/gi,
  /\bread(?:-(?:to-)?| to )clear\b|\bread(?:[- ]and[- ]| )clear reg\w*|(?<!non[- ])\bdestructive read|\(reset on read\)/gi,
  /\bclear(?:s|ed)?(?: [\w']+){0,4}?[- ](?:on|upon|after|by|when|because of)[- ](?:(?:an?|each|every|any|first|being|software|register) ){0,2}read(?:s|ing)?\b(?!-)(?:(?:(?<=ing|reads)|(?: access| operation)? (?:of|to|from|into|on|in))((?: [\w%]+){1,5}))?/gi,
  /\b(?:cleared|reset|popped)(?: [\w']+){0,3}? (?:when|whenever|after|once|each time)((?: [\w%]+){1,4}?) (?:is|has been) read\b(?!-| as)/gi,
  /\bcleared on an? (\w+) read\b/gi,
  /(?:\b(\w+) )?\bread(?:s|ing)?((?: [\w%]+){0,5}?) (?:clears|pops|removes|resets|to clear|will (?:clear|pop|remove|reset))\b/gi,
];
const DENIAL = /\b(not|never|no|without|cannot|writ\w+)\b/i;
/** What stands for a register in running text, as `ADC_DR` does. */
const NAME = /\b(?!(?:FIFO|CPU|RX|TX|SW|HW)\b)\w*[A-Z]\d?[A-Z]\w*/;
const ITSELF = /\bthis\b|\bthe (register|field|bit|flag)\b/i;
/** As in "the data register", which may be any other. */
const ANOTHER = /\b(the|its|their)\b/i;

const ownName = ({ name }: PeripheralRegister) => name.replace(/^.*\.|\[\w*\]$/g, '');

function effectByName(peripheral: string, register: PeripheralRegister): string | undefined {
  const name = ownName(register);
  if (DATA_REGISTER.test(name) && !HAS_NO_QUEUE.test(`${peripheral}.${register.name}`))
    return TAKES_DATA;
  if (register.fields.some((field) => field.name === 'COUNTFLAG'))
    return 'A read clears COUNTFLAG.';
  return BY_NAME.find(([outer, inner]) => outer.test(peripheral) && inner.test(name))?.[2];
}

/** The phrases that say a read changes something, each with the register's name if it has one. */
function* mentionsIn(description: string, title: string | undefined) {
  if (!/read/i.test(description)) return;
  for (const match of PHRASES.flatMap((phrase) => [...description.matchAll(phrase)])) {
    const [phrase, ...parts] = match;
    const what = parts.join(' ').replace(/ (or|and|if|by)\b.*/, '');
    const lead = description.slice(Math.max(0, match.index - 10), match.index);
    if (DENIAL.test(what) || /\b(not|never)\b/i.test(lead + phrase.slice(0, 20))) continue;
    const isOwn = ITSELF.test(what) || (!!title && what.toLowerCase().includes(`the ${title}`));
    const name = isOwn ? undefined : NAME.exec(what)?.[0];
    if (name || isOwn || !ANOTHER.test(what))
      yield { name, effect: `The SVD file says "${phrase}".` };
  }
}

/** "Cleared by reading X" is about X, and says nothing against the register that it describes. */
function markDescribed(registers: PeripheralRegister[]): void {
  const named = new Map<string, string>();
  for (const register of registers.filter(({ writeOnly }) => !writeOnly)) {
    for (const { description = '' } of [register, ...register.fields]) {
      for (const { name, effect } of mentionsIn(description, register.description?.toLowerCase())) {
        if (!name) register.readEffect ??= effect;
        // Text may call `DR` by `ADC_DR`, `LSR` by `UnLSR`, and all of `CDR0` to `CDR7` by `CDRx`.
        for (const spelling of name ? [name, name.replace(/^[^_]*_|^[A-Z]n/, '')] : [])
          named.set(spelling.replace(/x$/, '').toUpperCase(), effect);
      }
    }
  }
  for (const register of registers) {
    const name = ownName(register).toUpperCase();
    register.readEffect ??= named.get(name) ?? named.get(name.replace(/\d+$/, ''));
  }
}

export function guessReadEffects(peripheral: string, registers: PeripheralRegister[]): void {
  for (const register of registers) register.readEffect ??= effectByName(peripheral, register);
  markDescribed(registers);
}

/** Another view of a register that a read changes is as harmful to read, in any peripheral. */
export function markAliases(peripherals: Peripheral[]): void {
  const registers = peripherals.flatMap((each) => each.registers).filter((each) => !each.writeOnly);
  const bytesOf = ({ address, size }: PeripheralRegister) =>
    Array.from({ length: size }, (_, at) => Number(address) + at);
  const harmful = new Map(
    registers
      .filter(({ readEffect }) => readEffect)
      .flatMap((register) => bytesOf(register).map((byte) => [byte, register.name])),
  );
  for (const register of harmful.size ? registers : []) {
    const other = bytesOf(register)
      .map((byte) => harmful.get(byte))
      .find(Boolean);
    if (other)
      register.readEffect ??= `It shares its address with ${other}, which a read may change.`;
  }
}
