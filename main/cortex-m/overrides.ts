/** An object that is `base` in all but the given members. The others still act on `base` itself. */
export function withOverrides<Base extends object>(base: Base, overrides: Partial<Base>): Base {
  return new Proxy(base, {
    get(_, key) {
      if (Object.hasOwn(overrides, key)) return Reflect.get(overrides, key) as unknown;
      const member: unknown = Reflect.get(base, key);
      return typeof member === 'function' ? (member.bind(base) as unknown) : member;
    },
  });
}
