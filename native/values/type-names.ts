import type { FunctionType, Type } from './types';

/** Function types can share parameters so that their text grows exponentially. */
const MOST_PARTS = 500;

const joined = (head: string, tail: string) => (tail ? `${head} ${tail}` : head);

/** The type as C writes it, such as `int (*)[3]`. */
export function nameOfType(outermost: Type): string {
  let partsLeft = MOST_PARTS;

  function parametersOf({ parameters, isVariadic, isPrototyped }: FunctionType): string {
    const names = parameters.slice(0, Math.max(partsLeft, 0)).map((type) => declare(type, '', []));
    if (isVariadic && isPrototyped) names.push('...');
    return names.length === 0 && isPrototyped ? 'void' : names.join(', ');
  }

  /** Works from the outside in, wrapping the declarator as a C declaration does. */
  function declare(type: Type, declarator: string, qualifiers: string[]): string {
    if (partsLeft-- <= 0) return '...';
    const pointing = (sign: string, target: Type) => {
      const text = qualifiers.length
        ? `${sign} ${qualifiers.join(' ')}${/^[*&]/.test(declarator) ? ' ' : ''}${declarator}`
        : sign + declarator;
      let inner = target;
      while (inner.kind === 'qualified') inner = inner.target;
      const bindsTighter = inner.kind === 'array' || inner.kind === 'function';
      return declare(target, bindsTighter ? `(${text})` : text, []);
    };
    switch (type.kind) {
      case 'qualified':
        return declare(
          type.target,
          declarator,
          [...new Set([...qualifiers, type.qualifier])].sort(),
        );
      case 'pointer':
      case 'reference':
        if (type.name !== undefined) return joined(type.name, declarator);
        return pointing(type.kind === 'pointer' ? '*' : type.isRvalue ? '&&' : '&', type.target);
      case 'member-pointer':
        return pointing(`${declare(type.owner, '', [])}::*`, type.target);
      case 'array':
        if (type.language === 'rust')
          return `[${declare(type.element, '', [])}; ${type.count ?? '_'}]`;
        return declare(type.element, `${declarator}[${type.count ?? ''}]`, qualifiers);
      case 'function':
        return declare(type.result, `${declarator}(${parametersOf(type)})`, []);
      default:
        return joined([...qualifiers, type.name].join(' '), declarator);
    }
  }

  return declare(outermost, '', []);
}

/** Splits `a::b<c::d>::e` at each `::` that is outside all brackets. */
export function splitQualifiedName(name: string): string[] {
  const parts: string[] = [];
  let depth = 0;
  let start = 0;
  for (const { 0: mark, index } of name.matchAll(/::|->|[<>()]/g)) {
    if (mark === '<' || mark === '(') depth++;
    else if (mark === '>' || mark === ')') depth--;
    else if (mark === '::' && depth === 0) {
      parts.push(name.slice(start, index));
      start = index + 2;
    }
  }
  return [...parts, name.slice(start)];
}
