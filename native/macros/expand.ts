interface Token {
  text: string;
  spaced: boolean;
  /** The macros that produced it, which may not be expanded in it again. */
  hidden: readonly string[];
}

interface Parsed {
  parameters?: string[];
  isVariadic: boolean;
  body: Token[];
}

/** Gives what follows `#define` for a name, if it is a macro. */
export type Definitions = (name: string) => string | undefined;

const TOKEN =
  /((?:\s|\\\r?\n|\/\*[^]*?\*\/|\/\/.*)*)((?:u8|[uUL])?(?:"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)+')|\.?\d(?:[eEpP][+-]|[\w.'])*|[\p{L}_$][\p{L}\w$]*|##|\.\.\.|->|<<=?|>>=?|\+\+|--|&&|\|\||::|[-+*/%&|^<>=!]=|\S|$)/guy;
const MOST_STEPS = 100_000;
const DEEPEST_ARGUMENT = 200;
/** Stands for an empty argument next to `##`. */
const PLACEMARKER: Token = { text: '', spaced: false, hidden: [] };

class TooLarge extends Error {}

function tokenise(source: string): Token[] {
  return Array.from(source.matchAll(TOKEN), ([, space, text = '']) => ({
    text,
    spaced: !!space,
    hidden: [],
  })).filter(({ text }) => text);
}

function spell(tokens: Token[]): string {
  const wouldJoin = (left: string, right: string) => tokenise(left + right)[0]?.text !== left;
  return tokens
    .map(({ text, spaced }, at) =>
      at > 0 && (spaced || wouldJoin(tokens[at - 1]!.text, text)) ? ` ${text}` : text,
    )
    .join('');
}

function parse(definition: string): Parsed {
  const [head, list] = /^[^ (]+(?:\(([^)]*)\))?/.exec(definition) ?? [''];
  const parameters = list
    ?.split(',')
    .map((name) => name.trim())
    .filter(Boolean);
  return {
    parameters: parameters?.map((name) =>
      name === '...' ? '__VA_ARGS__' : name.replace(/\s*\.\.\.$/, ''),
    ),
    isVariadic: !!list?.trimEnd().endsWith('...'),
    body: tokenise(definition.slice(head.length)),
  };
}

/** The index of the bracket that closes the one at `open`, or -1. */
function closingOf(tokens: Token[], open: number): number {
  for (let at = open, depth = 0; tokens[open]?.text === '(' && at < tokens.length; at++) {
    depth += Number(tokens[at]!.text === '(') - Number(tokens[at]!.text === ')');
    if (depth === 0) return at;
  }
  return -1;
}

function splitArguments(tokens: Token[], most: number): Token[][] {
  const all: Token[][] = [[]];
  let depth = 0;
  for (const token of tokens) {
    depth += Number(token.text === '(') - Number(token.text === ')');
    if (token.text === ',' && depth === 0 && all.length < most) all.push([]);
    else all.at(-1)!.push(token);
  }
  return all;
}

function stringified(tokens: Token[]): Token {
  const pieces = tokens.map(
    ({ text, spaced }, at) => (spaced && at > 0 ? ' ' : '') + text.replace(/["\\]/g, '\\$&'),
  );
  return { ...PLACEMARKER, text: `"${pieces.join('')}"` };
}

const leading = (tokens: Token[], spaced: boolean) =>
  tokens.map((token, at) => (at ? token : { ...token, spaced }));

/** The C preprocessor's replacement of macros, by the method of hide sets. */
class Expander {
  private steps = 0;

  constructor(private readonly definitions: Definitions) {}

  expand(input: Token[], depth = 0): Token[] {
    const output: Token[] = [];
    let pending = [...input];
    for (let token = pending.shift(); token; token = pending.shift()) {
      if (++this.steps > MOST_STEPS || depth > DEEPEST_ARGUMENT) throw new TooLarge();
      const definition = token.hidden.includes(token.text)
        ? undefined
        : this.definitions(token.text);
      const macro = definition === undefined ? undefined : parse(definition);
      const close = macro?.parameters ? closingOf(pending, 0) : undefined;
      if (!macro || close === -1) {
        output.push(token);
        continue;
      }
      const call = close === undefined ? [] : pending.splice(0, close + 1);
      const most = macro.isVariadic ? macro.parameters!.length : Infinity;
      const replaced = this.substitute(
        macro,
        macro.body,
        splitArguments(call.slice(1, -1), most),
        depth,
      );
      const hidden = [
        ...token.hidden.filter((name) => call.at(-1)?.hidden.includes(name) ?? true),
        token.text,
      ];
      const marked = replaced
        .filter(({ text }) => text)
        .map((each) => ({ ...each, hidden: [...new Set([...each.hidden, ...hidden])] }));
      this.steps += marked.length;
      pending = [...leading(marked, token.spaced), ...pending];
    }
    return output;
  }

  private substitute(macro: Parsed, body: Token[], args: Token[][], depth: number): Token[] {
    const { parameters = [], isVariadic } = macro;
    const argumentFor = (token?: Token) => {
      const index = parameters.indexOf(token?.text ?? '');
      return index < 0 ? undefined : (args[index] ?? []);
    };
    const output: Token[] = [];
    let pastes = false;
    for (let at = 0; at < body.length; at++) {
      const token = body[at]!;
      if (token.text === '##') {
        pastes = true;
        continue;
      }
      let piece = [token];
      const argument = argumentFor(token);
      const close = isVariadic && token.text === '__VA_OPT__' ? closingOf(body, at + 1) : -1;
      if (token.text === '#' && argumentFor(body[at + 1])) {
        piece = [stringified(argumentFor(body[++at])!)];
      } else if (close >= 0) {
        const isGiven = this.expand(args[parameters.length - 1] ?? [], depth + 1).length > 0;
        piece = isGiven ? this.substitute(macro, body.slice(at + 2, close), args, depth) : [];
        at = close;
      } else if (argument) {
        piece = pastes || body[at + 1]?.text === '##' ? argument : this.expand(argument, depth + 1);
      }
      const [first = PLACEMARKER, ...rest] = leading(piece, token.spaced);
      const left = pastes ? output.pop() : undefined;
      // In GNU C, `, ## __VA_ARGS__` pastes nothing, and loses the comma if there are none.
      if (left?.text === ',' && isVariadic && token.text === parameters.at(-1))
        output.push(...(piece.length > 0 ? [left, first] : []), ...rest);
      else
        output.push(left ? { ...left, text: left.text + first.text, hidden: [] } : first, ...rest);
      pastes = false;
    }
    return output;
  }
}

/**
 * Expands the macro that `source` begins with, and no further than its arguments. Undefined if it
 * takes arguments and has none there, or grows beyond reading.
 */
export function expandUse(source: string, definitions: Definitions): string | undefined {
  const tokens = tokenise(source);
  const close = closingOf(tokens, 1);
  const takesArguments = (name = '') => parse(definitions(name) ?? '').parameters !== undefined;
  try {
    const expander = new Expander(definitions);
    const alone = expander.expand(tokens.slice(0, 1));
    // A plain macro may stand for the name of one that takes the arguments after it.
    if (!takesArguments(alone.at(-1)?.text)) return spell(alone);
    if (close >= 0) return spell(expander.expand(tokens.slice(0, close + 1)));
    return takesArguments(tokens[0]?.text) ? undefined : spell(alone);
  } catch (error) {
    if (error instanceof TooLarge) return undefined;
    throw error;
  }
}
