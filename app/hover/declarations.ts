import { type Code, isName } from './tokens';

/** The tokens in which a declared name can be used. */
export interface Reach {
  from: number;
  to: number;
}

const NOT_A_TYPE =
  /^(return|else|do|case|goto|new|delete|throw|sizeof|co_\w+|not|and|or|struct|class|union|enum|namespace|using)$/;
const SURELY_A_TYPE =
  /^(const|auto|void|bool|char|short|int|long|float|double|(un)?signed|struct|class|union|enum)$/;
const MARK = /^(\*|&|&&|\.\.\.|const|volatile|_*restrict_*)$/;
const AFTER_PARAMETERS = /^(\{|:|->|const|noexcept|override|final|mutable|try)$/;

/** The index of the name before the `<` that a `>` closes. */
function beforeArguments(code: Code, closer: number): number {
  let depth = 0;
  for (const at of [closer, ...code.before(closer)]) {
    const text = code.text(at);
    if (!/^([\w$]+|::|[<>,*&([-])$/.test(text)) break;
    depth += text === '>' ? 1 : text === '<' ? -1 : 0;
    if (depth === 0) return at - 1;
  }
  return -1;
}

/** Whether a type comes just before the name, as in `T x`, `T *x` and `T<U> &x`. */
function followsType(code: Code, name: number): boolean {
  let at = name - 1;
  while (MARK.test(code.text(at))) at--;
  const isTemplate = code.text(at) === '>';
  if (isTemplate) at = beforeArguments(code, at);
  if (!isName(code.text(at)) || NOT_A_TYPE.test(code.text(at))) return false;
  if (at === name - 1) return true;

  // `a * x` and `a < b > x` are also expressions, but not at the start of a statement.
  let isSure = isTemplate;
  for (; isName(code.text(at)) || code.text(at) === '::'; at--) {
    const isKeyword = SURELY_A_TYPE.test(code.text(at));
    if (!isKeyword && NOT_A_TYPE.test(code.text(at))) return false;
    isSure ||= isKeyword;
  }
  const bracket = code.within(name);
  if (code.text(bracket) !== '(')
    return isSure || (/^[;{}:]?$/.test(code.text(at)) && /^[;=,[({]$/.test(code.text(name + 1)));
  if (!/^[(,]$/.test(code.text(at))) return false;
  const isParameter =
    AFTER_PARAMETERS.test(code.text(code.end(bracket) + 1)) &&
    !/^(if|while|switch|for)$/.test(code.text(bracket - 1)) &&
    !code.before(bracket).some((each) => code.text(each) === '?');
  return isSure || isParameter || /^[=:]$/.test(code.text(name + 1));
}

/** As `b` in `int a = 1, *b`. */
function continuesList(code: Code, name: number): boolean {
  let at = name - 1;
  while (MARK.test(code.text(at))) at--;
  const bracket = code.within(name);
  const isInList = code.text(bracket) === '(' && code.text(bracket - 1) !== 'for';
  if (code.text(at) !== ',' || isInList) return false;
  const earlier = code.before(at);
  if (earlier.some((each) => code.text(each) === ':' && code.text(each - 1) === ')')) return false;
  return earlier.some((each) => isName(code.text(each)) && followsType(code, each));
}

/** As in `int (*callback)(int)` and `int (&row)[3]`. */
function isInDeclarator(code: Code, name: number): boolean {
  const bracket = code.within(name);
  const before = code.text(bracket - 1);
  const isType = isName(before) && !NOT_A_TYPE.test(before) && !/^(if|while|for)$/.test(before);
  return (
    code.text(bracket) === '(' &&
    /^[*&]$/.test(code.text(name - 1)) &&
    (name === bracket + 2 || code.text(name - 2) === '::') &&
    /^[([]$/.test(code.text(code.end(bracket) + 1)) &&
    (isType || followsType(code, bracket) || continuesList(code, bracket))
  );
}

/** The reach of whatever is declared at a token: its block, or the body after its brackets. */
export function reachOf(code: Code, name: number): Reach {
  let bracket = code.within(name);
  if (code.text(bracket) === '[' || isInDeclarator(code, name)) bracket = code.within(bracket);
  const end = code.end(bracket);
  const isHeader = code.text(bracket) === '(' && end < code.tokens.length;
  return { from: name, to: isHeader ? code.endOfBody(end) : end };
}

/** Undefined unless the name at a token is being declared, in C or C++. */
export function declaredInC(code: Code, name: number): Reach | undefined {
  const bracket = code.within(name);
  const isBinding =
    code.text(bracket) === '[' &&
    code.text(bracket - (/^&+$/.test(code.text(bracket - 1)) ? 2 : 1)).match(/^(auto|const)$/);
  const isDeclared =
    isBinding || followsType(code, name) || isInDeclarator(code, name) || continuesList(code, name);
  return isDeclared ? reachOf(code, name) : undefined;
}

/** Undefined unless the name at a token is bound by a Rust pattern. */
export function declaredInRust(code: Code, name: number): Reach | undefined {
  if (/^(\(|::|\.|!|\{)$/.test(code.text(name + 1))) return undefined;
  // A pattern may be in any number of brackets.
  for (let at = name; at >= 0; at = code.within(at)) {
    const before = code.before(at);
    const nearest = before.find((each) => /^(let|for|in|if|fn|=|=>|\|)$/.test(code.text(each)));
    const word = code.text(nearest ?? -1);
    if (word === 'fn') {
      const isParameter = code.text(at) === '(' && code.text(name + 1) === ':';
      return isParameter ? { from: name, to: code.endOfBody(at) } : undefined;
    }
    if (word === 'for' || (word === 'let' && /^(if|while|&&)$/.test(code.text(nearest! - 1)))) {
      const body = code.next(code.next(at, /^(in|=)$/), /^\{$/);
      return { from: body, to: code.end(body) };
    }
    // In `let x = x + 1`, the second is still the old one.
    if (word === 'let') return { from: code.next(at, /^;$/), to: code.end(code.within(at)) };
    if (word === '|' && /^([(,=]|move|return)$/.test(code.text(nearest! - 1)))
      return { from: name, to: code.next(code.next(at, /^\|$/), /^[,;]$/) };
    const arrow = code.next(at, /^(=>|[,;]|if)$/);
    const isGuarded =
      code.text(arrow) === 'if' && code.text(code.next(arrow, /^(=>|[,;])$/)) === '=>';
    const startsArm =
      word === '' ||
      (word === '=>' && before.some((each) => each > nearest! && code.text(each) === ','));
    if (startsArm && (code.text(arrow) === '=>' || isGuarded)) {
      const body = (isGuarded ? code.next(arrow, /^=>$/) : arrow) + 1;
      return { from: name, to: code.text(body) === '{' ? code.end(body) : code.next(arrow, /^,$/) };
    }
    const isBlock =
      code.text(code.within(at)) === '{' && !/^[A-Z]/.test(code.text(code.within(at) - 1));
    if (isBlock || word) return undefined;
  }
  return undefined;
}
