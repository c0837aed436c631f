/** Ranks a name against what the user typed: lower is closer, and undefined is no match. */
export type Matcher = (name: string) => number | undefined;

const escaped = (text: string) => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');

function asExpression(pattern: string, flags: string): RegExp {
  try {
    return new RegExp(pattern, flags);
  } catch {
    return new RegExp(pattern.split('*').map(escaped).join('.*'), flags);
  }
}

/**
 * A pattern matches as plain text, so that `operator[]` needs no escapes, or else as a regular
 * expression. In one that is not valid, `*` stands for anything. Case counts if it has capitals.
 */
export function matcherFor(pattern: string): Matcher {
  const flags = /[A-Z]/.test(pattern.replace(/\\./g, '')) ? '' : 'i';
  const plain = new RegExp(escaped(pattern), flags);
  const expression = escaped(pattern) === pattern ? undefined : asExpression(pattern, flags);
  return (name) => {
    const at = name.search(plain);
    if (at < 0) return expression?.test(name) ? 4 : undefined;
    const parameters = name.indexOf('(', 1);
    if (parameters > 0 && at > parameters && name[parameters - 1] !== ':' && !name.includes(')::'))
      return 5;
    const startsWord = at === 0 || name[at - 1] === ':' || name[at - 1] === '/';
    const endsWord = !/\w/.test(name[at + pattern.length] ?? '');
    return startsWord ? (endsWord ? Number(at > 0) : 2) : 3;
  };
}
