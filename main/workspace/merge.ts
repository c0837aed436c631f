import { isDeepStrictEqual } from 'node:util';

export function mergeValue<Value>(base: Value, ours: Value, theirs: Value): Value {
  return isDeepStrictEqual(base, ours) ? theirs : ours;
}

export function mergeFields<Value extends object>(base: Value, ours: Value, theirs: Value): Value {
  const merged = { ...theirs };
  for (const key of Object.keys({ ...base, ...ours }) as (keyof Value)[]) {
    merged[key] = mergeValue(base[key], ours[key], theirs[key]);
  }
  return merged;
}

/** Keeps both sides' additions, deletions and edits. Where both edited an item, ours wins. */
export function mergeList<Item>(
  base: Item[],
  ours: Item[],
  theirs: Item[],
  keyOf: (item: Item) => string,
): Item[] {
  const index = (items: Item[]) => new Map(items.map((item) => [keyOf(item), item]));
  const [inBase, inOurs, inTheirs] = [index(base), index(ours), index(theirs)];
  const kept = [...inOurs].flatMap(([key, item]) => {
    const chosen = isDeepStrictEqual(item, inBase.get(key)) ? inTheirs.get(key) : item;
    return chosen === undefined ? [] : [chosen];
  });
  return [
    ...kept,
    ...theirs.filter((item) => !inBase.has(keyOf(item)) && !inOurs.has(keyOf(item))),
  ];
}
