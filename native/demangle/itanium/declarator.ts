// C++ writes a type around the name it declares: `void (*` name `)(int)`.

export interface Declarator {
  left: string;
  right: string;
  /** Set where the outermost layer binds tighter than `*`, which then needs parentheses. */
  shape?: 'function' | 'array';
  /** The qualifiers that `left` ends with. */
  qualifiers?: string[];
}

export const plain = (text: string): Declarator => ({ left: text, right: '' });

/** Adds a layer such as `*` or `&`. A spaced one, such as `A::*`, stands apart from the type. */
export function wrap({ left, right, shape }: Declarator, symbol: string, isSpaced = false) {
  if (!shape) return { left: left + (isSpaced ? ' ' : '') + symbol, right };
  const isTight = shape === 'function' && (left.endsWith(' ') || (!isSpaced && left.endsWith('*')));
  return { left: `${left}${isTight ? '' : ' '}(${symbol}`, right: `)${right}` };
}

export function qualify(type: Declarator, qualifiers: string[]): Declarator {
  if (type.shape === 'function') return wrap(type, ` ${qualifiers.join(' ')}`, true);
  // A template argument may bring the same qualifier with it.
  const earlier = type.qualifiers ?? [];
  const all = [...earlier.filter((word) => !qualifiers.includes(word)), ...qualifiers];
  const spell = (words: string[]) => words.map((word) => ` ${word}`).join('');
  const bare = type.left.slice(0, type.left.length - spell(earlier).length);
  return { ...type, left: bare + spell(all), qualifiers: all };
}

export function arrayOf(element: Declarator, length: string): Declarator {
  const rest = element.shape === 'array' ? element.right.trimStart() : element.right;
  return { ...element, right: ` [${length}]${rest}`, shape: 'array' };
}

export function functionOf(returns: Declarator | undefined, signature: string): Declarator {
  const left = returns ? returns.left + (returns.right ? '' : ' ') : '';
  return { left, right: signature + (returns?.right ?? ''), shape: 'function' };
}
