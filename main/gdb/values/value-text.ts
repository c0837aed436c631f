import type { Variable } from '../../../app/model/variables';

const QUOTED = /("(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.[0-7]{0,2})')/;
const CONTAINER =
  /std::[\w:]+(?:<bool>)? (?:of length (\d+), capacity -?\d+|with (\d+) elements?)( = )?/g;

/** A type of Rust's library, up to its generics. C++ has no modules between `std` and a class. */
const RUST_TYPE = /\b(?:alloc|core|std)(?:::[a-z_]+)+::([A-Z]\w*)/;

/** `core::option::Option<alloc::string::String>::Some(…)` becomes `Some(…)`. */
function withShortRustTypes(code: string): string {
  let short = '';
  for (let match; (match = RUST_TYPE.exec(code));) {
    short += code.slice(0, match.index) + match[1];
    let end = match.index + match[0].length;
    for (let depth = 0; end < code.length && (depth > 0 || code[end] === '<'); end++)
      if (code[end] === '<') depth++;
      else if (code[end] === '>' && code[end - 1] !== '-') depth--;
    code = code.slice(end);
  }
  return (short + code).replace(/\b(?:Option|Result)::(?=(Some|None|Ok|Err)\b)/g, '');
}

/** Makes one calm line of what gdb prints for a value. Strings inside it stay as they are. */
export function tidyValue(printed: string, limit = 1000): string {
  // Most values are numbers, which need none of the work below.
  if (/^-?[\d.]+$/.test(printed)) return printed;
  const tidy = (code: string) =>
    withShortRustTypes(code)
      .replace(/\{\n\s*/g, '{')
      .replace(/\n\s*(?=\})/g, '')
      .replace(/\s*\n\s*/g, ' ')
      .replace(/_vptr[.$]\w+ = 0x[\da-f]+(?: <vtable for .*?\+\d+>)?(, )?/g, '')
      .replace(
        CONTAINER,
        (_, length?: string, size?: string, hasItems?: string) =>
          `size=${length ?? size}${hasItems ? ' ' : ''}`,
      )
      .replace(
        /(?:\bVec(?:Deque)?|\b(?:Hash|BTree)(?:Map|Set)|&(?:mut )?\[[^=]*?\])\((size=\d+)\)( = )?/g,
        (_, size: string, hasItems?: string) => size + (hasItems ? ' ' : ''),
      )
      // From gdb 14, this is how the part of an array past max-value-size is printed.
      .replace(/, <unavailable> <repeats \d+ times>\}$/, '…}')
      .replaceAll('...', '…');
  const text = printed
    .trim()
    .replace(/^\(.*?[*&)]( const)?\) (?=@?0x)/, '')
    .replace(/^@0x[\da-f]+: |^\[\d+\] (?=")/, '')
    .replace(/^\([^{"]*\) (?=\{)/, '')
    .split(QUOTED)
    .map((piece, index) => (index % 2 ? piece : tidy(piece)))
    .join('');
  return text.length > limit ? `${text.slice(0, limit)}…` : text;
}

/** gdb puts the names that GNAT made up in angle brackets. The rest are C's and C++'s. */
export function isCompilersOwn(name: string): boolean {
  return /^(<.*>|__(PRETTY_FUNCTION|FUNCTION|func)__|__for_\w+|__(range|begin|end|vla_expr)\d+)$/.test(
    name,
  );
}

export function arrayLength(type: string): number | undefined {
  // The first dimension; brackets inside template arguments or after "(*)" belong to other types.
  const match = /(?<![)\]])\[(\d+)\](?:\[\d+\])*$/.exec(type) ?? /^\[.*; (\d+)\]$/.exec(type);
  return match ? Number(match[1]) : undefined;
}

export function isPointer(value: string): boolean {
  return /^0x[\da-f]+/.test(value);
}

function isPointerType(type: string): boolean {
  return /\*( const)?$/.test(type);
}

export function isFloat({ type, value }: Pick<Variable, 'type' | 'value'>): boolean {
  return (
    /^-?(\d+(\.\d+|e)|inf|nan)/.test(value) || /\b(float|double|f32|f64)( const)?( &)?$/.test(type)
  );
}

/** What is wrong with a value, where its text says that something is. */
export function problemOf(value: string): Omit<Variable, 'ref' | 'name' | 'type'> | undefined {
  if (value && value[0] !== '<') return undefined;
  const closed = { expandable: false, editable: false };
  if (value === '<optimized out>') return { ...closed, value, problem: 'optimized-out' };
  const reason = value ? /^<error[^:]*: (.*?)\.?>$/.exec(value)?.[1] : 'Cannot be read';
  return reason ? { ...closed, value: reason, problem: 'unreadable' } : undefined;
}

/** Judges from the text alone, which saves a round trip for every row. */
export function describeValue(type: string, printed: string): Omit<Variable, 'ref' | 'name'> {
  const value = tidyValue(printed);
  const problem = problemOf(value);
  if (problem) return { type, ...problem };

  const length = arrayLength(type);
  if (isPointer(value)) {
    const leadsNowhere = /^0x0$|"/.test(value) || /\bvoid \*|\)\(/.test(type);
    return { type, value, expandable: !leadsNowhere, editable: true };
  }
  if (isPointerType(type) && !/^(L?"|<synthetic)/.test(value))
    return { type, value, expandable: true, editable: false };
  const code = value
    .split(QUOTED)
    .filter((_, index) => index % 2 === 0)
    .join('');
  // Ada and Rust put members in round brackets, where C puts only sets of flags.
  const expandable = length ? true : /\{|\(.*(=>|,)|\w\(/.test(code) && !/^\{.*\} 0x/.test(value);
  return { type, value, length, expandable, editable: !expandable && !/^(L?"|size=)/.test(value) };
}

export function unreadable(type: string, reason: string): Omit<Variable, 'ref' | 'name'> {
  return { type, value: reason, expandable: false, editable: false, problem: 'unreadable' };
}

/** Whether evaluating it could call a function or assign. */
export function mayHaveEffects(expression: string): boolean {
  // Only after template arguments is `> (` a call.
  const plain = expression.includes('<') ? expression : expression.replaceAll('> (', '> -(');
  return /[\w>\])]\s*\(|\+\+|--|(?<![=!<>])=(?![=>])|<<=|>>=/.test(
    plain.replace(/\bsizeof\b/g, ''),
  );
}

/** Whether evaluating it could change something, even with calls into the program turned off. */
export function mayAssign(expression: string): boolean {
  return mayHaveEffects(expression.replaceAll('(', ' '));
}

/** Takes the needless brackets out of gdb's `((a).b)->c`. */
export function tidyExpression(expression: string): string {
  const simple = /(?<![\w>)\]])\(([\w$]+(?:(?:\.|->)\w+|\[\d+\])*)\)(?=[.[)]|->|$)/g;
  const tidied = expression.replace(simple, '$1');
  return tidied === expression ? tidied : tidyExpression(tidied);
}
