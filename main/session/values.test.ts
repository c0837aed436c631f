import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import type { Variable } from '../../app/model/variables';
import { ENGINES, stopInBoth, type Tree } from '../../e2e/support/values';

type Both = Awaited<ReturnType<typeof stopInBoth>>;

function stopped(name: string, ...flags: string[]): () => Both {
  let both: Both;
  beforeAll(async () => void (both = await stopInBoth(name, ...flags)));
  afterAll(() => both.close());
  return () => both;
}

const valuesOf = async (tree: Tree, level = 1) =>
  Object.fromEntries((await tree.locals(level)).map(({ name, value }) => [name, value]));

const LONG = `${'z'.repeat(300)}END`;

async function expectWholeText(tree: Tree, path: string, level: number) {
  const text = await tree.find(path, level);
  expect(text, path).toMatchObject({ expandable: true, isText: true });
  expect(text.value).toMatch(/"z{200}"…$/);
  const request = { ...tree.at(level), ref: text.ref, format: 'natural' } as const;
  expect(await tree.ask.fullText(request)).toMatch(new RegExp(`"${LONG}"$`));
  expect(await tree.ask.fullText({ ...request, part: { from: 299, count: 4 } })).toMatch(/"zEND"$/);
  const [last] = await tree.children(text, 302, 1);
  expect(`${last?.name} ${last?.value}`).toMatch(/^\[302\] 68\b/);
}

/** Returns how many rows there were, and the names of those that have no expression. */
async function expectExpressionsToAgree(tree: Tree, level: number) {
  const lacking = new Set<string>();
  let count = 0;
  const check = async (variable: Variable, depth: number) => {
    const expression = await tree.expressionOf(variable).catch(() => undefined);
    if (expression === undefined) lacking.add(variable.name);
    else if (!variable.name.startsWith('<anonymous'))
      expect((await tree.watch(expression, level)).value, expression).toBe(variable.value);
    count++;
    if (!variable.expandable || depth === 3) return;
    for (const child of await tree.children(variable, 0, variable.length ? 1 : 4))
      await check(child, depth + 1);
  };
  for (const local of await tree.locals(level)) await check(local, 0);
  expect(count).toBeGreaterThan(20);
  return [...lacking].filter((name) => !name.startsWith('<anonymous'));
}

const [CLASSES, STRINGS, CONTAINERS] = [1, 2, 3];

describe.each(['-O0', '-O2'])('C++ at %s', (optimisation) => {
  const both = stopped('library.cpp', optimisation);

  describe.each(ENGINES)('in the %s engine', (engine) => {
    it('shows an object as its own class, however it is reached', async () => {
      const tree = both()[engine];
      const dog = '{<Animal> = {legs = 4}, bones = 1}';
      for (const path of ['kennel/resident', 'lambda/__dog'])
        expect(await tree.find(path)).toMatchObject({ type: 'Dog &', value: dog });
      expect((await tree.find('kennel/resident')).isDerived).toBe(true);
      expect((await tree.find('lambda/__dog')).isDerived).toBeUndefined();
      for (const path of ['kennel/visitor', 'animals/[0]', 'owned', 'shared'])
        expect((await tree.rows(path)).at(-1), path).toBe('bones = 1');
      expect(await tree.watch('*kennel.visitor')).toMatchObject({ value: dog, isDerived: true });
      if (optimisation !== '-O0') return;
      expect(await tree.find('animal')).toMatchObject({ type: 'Dog &', value: dog });
      expect((await tree.find('second_base')).type).toBe('Pet *');
      expect((await tree.find('second_base/Named/name')).value).toBe('"hello"');
      expect((await tree.find('virtual_base/Right/right')).value).toBe('2');
    });

    if (optimisation === '-O0')
      it('tells apart static members of one name', async () => {
        const tree = both()[engine];
        expect([await tree.rows('first'), await tree.rows('second')]).toEqual([
          ['serial = 1'],
          ['serial = 2'],
        ]);
        expect((await tree.locals(CLASSES)).map(({ name }) => name)).not.toContain('__func__');
      });

    it('opens a shadowed variable', async () => {
      expect(await both()[engine].rows('outer twice')).toEqual(['[0] = 1', '[1] = 2', '[2] = 3']);
    });

    it('reaches all of a long string, and leaves out the padding of a short one', async () => {
      const tree = both()[engine];
      for (const path of ['string', 'view', 'pointer', 'array', 'wide', 'inside/[0]'])
        await expectWholeText(tree, path, STRINGS);
      expect(await valuesOf(tree, STRINGS)).toMatchObject({
        hello: '"hello"',
        holes: '"a\\000b"',
        nuls: '"a\\000\\000"',
      });
      expect(await tree.children(await tree.find('hello', STRINGS))).toHaveLength(16);
      const { ref } = await tree.find('accents', STRINGS);
      const part = async (from: number, count: number) =>
        tree.ask.fullText({ ...tree.at(1), ref, format: 'natural', part: { from, count } });
      expect([await part(0, 2), await part(2, 2)]).toEqual(['"aé"', '"é"']);
    });

    it("shows the standard library's containers and iterators", async () => {
      const tree = both()[engine];
      const matching = (pattern: RegExp) => expect.stringMatching(pattern) as string;
      expect(await valuesOf(tree, CONTAINERS)).toMatchObject({
        bits: 'size=3 {true, false, true}',
        rows: 'size=1 {size=7 {1, 2, 3, 4, 5, 6, 7}}',
        ages: 'size=2 {["ada"] = 36, ["bob"] = 41}',
        places: 'size=2 {[1] = {x = 2, y = 3}, [1] = {x = 4, y = 5}}',
        aligned: 'size=1 {[1] = 1.5}',
        names: 'size=1 {[1] = "one"}',
        words: 'size=1 {"word"}',
        list: 'size=3 {1, 2, 3}',
        forward: 'size=2 {4, 5}',
        deque: matching(/^size=300 \{299, 298, /),
        stack: 'size=1 {4}',
        queue: 'size=1 {6}',
        some: 'std::optional<Point> = {[contained value] = {x = 1, y = 2}}',
        none: 'std::optional<int> [no contained value]',
        variant: 'std::variant<int, std::string> [index 1] = {"text"}',
        tuple: matching(/= \{\[\d\] = 10, \[\d\] = \{x = 11, y = 12\}, \[\d\] = "t"\}$/),
        pair: '{first = 1, second = "p"}',
        bitset: 'std::bitset = {[1] = 1, [69] = 1}',
        shelf: '{many = size=6 {1, 2, 3, 4, 5, 6}, none = size=0, label = "longer than a dozen"}',
        any: 'std::any containing std::string = {[contained value] = "held"}',
        listed: 'size=2 {1, 2}',
        in_vector: '1',
        in_list: '1',
        in_deque: '299',
      });
      expect(await tree.rows('groups', CONTAINERS)).toEqual(['[1] = size=7 {1, 2, 3, 4, 5, 6, 7}']);
      expect(await tree.rows('in_map', CONTAINERS)).toEqual(['first = "ada"', 'second = 36']);
      expect(await tree.rows('in_hash', CONTAINERS)).toEqual(['first = 1', 'second = "one"']);
      expect(await tree.children(await tree.find('deque', CONTAINERS), 298)).toMatchObject([
        { name: '[298]', value: '1' },
        { name: '[299]', value: '0' },
      ]);
    });

    if (optimisation === '-O0')
      it('writes expressions as a person would', async () => {
        const tree = both()[engine];
        const written = async (path: string) => tree.expressionOf(await tree.find(path));
        expect(await written('collar/Tag/id')).toBe('collar.id');
        expect(await written('diamond/Right/Animal/legs')).toBe('diamond.legs');
        expect(await written('pet/Tag/id')).toBe('pet.Tag::id');
        expect(await written('animal/bones')).toBe('((Dog &) animal).bones');
        expect(await written('animals/[0]/Animal/legs')).toBe('animals[0]->legs');
        expect(await written('packets/[1]/<anonymous union>/whole')).toBe('packets[1].whole');
        expect(await expectExpressionsToAgree(tree, CLASSES)).toEqual([]);
        // A bitset's bits are the printer's own.
        expect(await expectExpressionsToAgree(tree, CONTAINERS)).toEqual(['[1]', '[69]']);
      });

    it('plots a bit field, and not the word around it', async () => {
      const { ask, at } = both()[engine];
      const plot = async (member: string) => [
        ...(await ask.readArray({ ...at(1), expression: 'packets', length: '', member })).values,
      ];
      expect([await plot('kind'), await plot('level')]).toEqual([
        [1, 2, 7],
        [-1, -2, 15],
      ]);
    });
  });

  it('offers an editor only where an edit works', async () => {
    const tree = both().gdb;
    for (const expression of ['1 + 2', 'dog.bones + 1', '&dog', 'sizeof dog', 'stop', 'dog'])
      expect((await tree.watch(expression)).editable, expression).toBe(false);
    for (const path of ['in_vector', 'none', 'bits/[0]', 'bitset/[1]', 'words/[0]'])
      expect((await tree.find(path, CONTAINERS)).editable, path).toBe(false);
    expect((await tree.find('captured')).editable).toBe(optimisation === '-O0');
    expect((await tree.watch('$rbx')).editable).toBe(true);

    for (const [path, level] of [
      ['outer twice/[1]', CLASSES],
      ['packets/[1]/level', CLASSES],
      ['ages/["bob"]', CONTAINERS],
      ['in_vector/*in_vector', CONTAINERS],
    ] as const) {
      const { ref, editable } = await tree.find(path, level);
      await tree.ask.assign({ ...tree.at(level), ref, value: '-9' });
      expect([editable, (await tree.find(path, level)).value], path).toEqual([true, '-9']);
    }
    expect((await tree.find('packets/[1]/kind')).value).toBe('2');
  });
});

describe('Rust', () => {
  const both = stopped('library.rs');

  it.each(ENGINES)("shows the standard library's types in the %s engine", async (engine) => {
    const tree = both()[engine];
    expect(await valuesOf(tree)).toMatchObject({
      boxed_text: '"boxed"',
      rows: 'size=1 {size=7 {1, 2, 3, 4, 5, 6, 7}}',
      slice: 'size=2 {2, 3}',
      array: '[None, Some(4)]',
      deque: 'size=3 {1, 2, 3}',
      hash_set: 'size=1 {9}',
      tree_set: 'size=2 {"a", "b"}',
      empty: 'size=0',
      some: 'Some("one")',
      none: 'None',
      failed: 'Err("no")',
      tuple: '(1, "two")',
      counted:
        'Rc(strong=1, weak=0) = {value = RefCell(borrow=0) = {value = 7, borrow = 0}, strong = 1, weak = 0}',
    });
    for (const path of ['string', 'text']) await expectWholeText(tree, path, 1);
    expect(await tree.rows('hash_map/["ada"]')).toEqual(['x = 3', 'y = 6']);
    expect(await tree.rows('shapes/[1]')).toEqual(['0 = 2']);
    expect(await tree.rows('shapes/[2]/from')).toEqual(['x = 1', 'y = 2']);
    expect(await tree.rows('boxed')).toEqual(['x = 5', 'y = 6']);
    expect(await tree.rows('atomic/value')).toEqual(['x = 8', 'y = 9']);
    const numbers = async (name: string) =>
      (await tree.children(await tree.find(name), 0, 500)).map(({ value }) => Number(value));
    expect(await numbers('tree_map')).toEqual(Array.from({ length: 200 }, (_, key) => 2 * key));
    expect((await numbers('many')).sort((a, b) => a - b)).toEqual([...Array(40).keys()]);
    await expectExpressionsToAgree(tree, 1);
  });
});

it("follows the strides and bounds of Fortran's arrays", async () => {
  const both = await stopInBoth('slices.f90');
  onTestFinished(async () => void (await both.close()));
  for (const tree of [both.gdb, both.native]) {
    expect(await tree.rows('row')).toEqual(['[1] = 21', '[2] = 22', '[3] = 23']);
    expect(await tree.rows('backwards')).toEqual(['[1] = 31', '[2] = 21', '[3] = 11']);
    expect(await tree.rows('corners/[2]')).toEqual(['[1] = 32', '[2] = 12']);
    expect(await tree.rows('shifted')).toEqual(['[-1] = 7', '[0] = 8', '[1] = 9']);
    expect(await tree.rows('present')).toEqual(['[1] = 4', '[2] = 5']);
    expect(await valuesOf(tree)).toMatchObject({ absent: '<not allocated>', word: '"hello"' });
    expect((await tree.watch(await tree.expressionOf(await tree.find('row/[2]')))).value).toBe(
      '22',
    );
    const plot = await tree.ask.readArray({
      ...tree.at(1),
      expression: 'row',
      length: '',
      member: '',
    });
    expect([...plot.values]).toEqual([21, 22, 23]);
  }
});
