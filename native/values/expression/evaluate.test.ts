import fc from 'fast-check';
import { beforeAll, describe, expect, it } from 'vitest';
import { UserError } from '../../../app/errors';
import { compileTo, fixture, scratchFolder } from '../../../e2e/support/compile';
import { buildValues, Crash, type Shown } from '../../../e2e/support/gdb-values';

const list = (text: string) =>
  text
    .split(/;|\n/)
    .map((item) => item.trim())
    .filter(Boolean);

function expectSameAsGdb(crash: Crash, frame: string, expressions: string[]) {
  const labelled = (results: Shown[]) =>
    results.map(({ type, value }, at) => {
      const expression = expressions[at] ?? '';
      // gdb makes these an int and an int64_t.
      return [expression, /^sizeof|^\$rbx/.test(expression) ? '' : type, value];
    });
  expect(labelled(crash.evaluate(frame, expressions))).toEqual(
    labelled(crash.evaluateInGdb(frame, expressions)),
  );
}

const C_EXPRESSIONS = list(`
  count; shadow; counter; file_static; only_here; other_global; names; names[1]; *names[1]; GREEN
  per_thread; other_per_thread; optind; scalars::calls; twice; &twice; *function; greeting
  list->next->next->value; (*list).next[0]; list.value; *opaque; ring.next->next->next->value
  bits.negative; bits.wide; packed.straddles; nested.corners[1].y; nested.letter; nested.b
  grid[1]; grid[1][2]; *grid; **grid; (*row)[1]; &grid; &grid[1]; table[3][1]; sizeof squares
  big[1]@3; *list@1; grid[0][1]@count - 1; *text@3; &big[5] - big; big + 2; 2 + big; *(big + 2)
  (char)counter; (unsigned char)-1; (short)70000; (long)list; (double)count; (int)-2.9; (float)0.1
  (enum colour)5; (struct point *)grid; *(struct point *)grid; ((node_t *)&first)->value
  *(int (*)[2])grid; (const char *)buffer; (int (*)(int))twice; (unsigned long long)-1
  &((struct node *)0)->next; sizeof(struct bits); sizeof(long double); sizeof *nothing; sizeof(int *[3])
  1 + 2 * 3; (1 + 2) * 3; 10 - 3 - 2; 7 / 2; -7 / 2; -7 % 3; 7 / 2.0; 1.5f * 2; 1e3; .5; 010; 0b101
  -1 < 1u; -1 < 1L; 0u - 1; 2147483647 + 1L; 4294967296; 0xffffffff; 1ul << 40; -8 >> 1; ~0; !5; -count
  5 & 3 | 8 ^ 1; 1 < 2 == 1; 'a'; '\\n' + 1; exact[0] + exact[1]; +exact[0]
  list && list->value; nothing && nothing->value; nothing || 0; count > 3 ? 10 : 20; list == &first
  nothing == 0; $rip; $pc; $sp; $rbp; $rsp + 8; $rbx; *(long *)$sp
`);

describe('C', () => {
  let crash: Crash;
  beforeAll(() => {
    crash = new Crash(buildValues('kinds.c', 'gcc -O0'));
  });

  it('gives the values and types that gdb does', () => {
    expectSameAsGdb(crash, 'aggregates', C_EXPRESSIONS);
  });

  it('promotes a narrow unsigned bit field to int, as C does', () => {
    expect(crash.evaluate('aggregates', ['bits.low - 6'])).toEqual([{ type: 'int', value: '-1' }]);
  });

  it('reads a symbol without debug information once it is cast', () => {
    const values = crash.evaluate('aggregates', ['__bss_start', '(int)_IO_stdin_used']);
    expect(values.map(({ value }) => value)).toEqual([
      expect.stringContaining('cast it'),
      String(0x20001),
    ]);
  });

  it('shows unreadable memory as the value, and not as a failure', () => {
    const values = crash.evaluate('aggregates', ['*wild', 'wild->value + 1', 'wild->next->value']);
    expect(values.map(({ value }) => value)).toEqual(
      ['0x10', '0x10', '0x18'].map(
        (address) => `<error: Cannot access memory at address ${address}>`,
      ),
    );
  });

  it.each([
    ['missing', 'No symbol "missing"'],
    ['letter', 'No symbol "letter"'],
    ['list->missing', 'node_t has no member "missing"'],
    ['count.x', 'Cannot find "x" in a value of type int'],
    ['*untyped', 'Cast it to the type that it points to'],
    ['&bits.low', 'has no address'],
    ['origin + 1', 'Cannot apply "+" to a value of type struct point'],
    ['1.5 % 2', 'Cannot apply "%"'],
    ['count / 0', 'Division by zero'],
    ['1 << 32', 'Use 0 to 31'],
    ['big[0]@0', 'not a positive integer'],
    ['(struct missing *)0', 'no struct missing'],
    ['(missing *)0', 'No type "missing"'],
    ['$nothing', 'not a register of x86-64'],
    ['twice(2)', 'cannot call functions'],
    ['count = 2', 'only reads'],
    ['count++', 'only reads'],
    ['(count', 'Expected ")" at the end'],
    ['count count', 'Expected an operator before "count"'],
    ['', 'Expected a name or a number'],
    ['09', 'not a number'],
    ['99999999999999999999', 'does not fit'],
    ['('.repeat(500), 'nests too deeply'],
    ['1+'.repeat(5000), 'Shorten it'],
  ])('explains mistake %#', (expression, message) => {
    const evaluate = () => crash.scope('aggregates').evaluate(expression);
    expect(evaluate).toThrow(UserError);
    expect(evaluate).toThrow(message);
  });

  it('answers any text with a value or an explanation', () => {
    const scope = crash.scope('aggregates');
    const tokens = [
      ...new Set(C_EXPRESSIONS.flatMap((text) => text.match(/[\w$]+|->|::|\S/g) ?? [])),
    ];
    const soup = fc
      .array(fc.constantFrom(...tokens), { maxLength: 6 })
      .map((some) => some.join(' '));
    const operand = fc.constantFrom(...C_EXPRESSIONS, '0x7fffffffffffffff', '1e308 * 10');
    const joint = fc.constantFrom(...'+-*/%@<&|?', '<<', '==', '');
    const joined = fc
      .tuple(operand, joint, operand)
      .map(([a, sign, b]) => (sign ? `(${a})${sign}(${b})` : `(${a})[${b}]`));
    let values = 0;
    fc.assert(
      fc.property(fc.oneof(soup, joined, fc.string({ unit: 'binary' })), (text) => {
        try {
          const value = scope.evaluate(text);
          expect(value.summary().length).toBeLessThan(310);
          value.children(value.childCount() - 2, 5).forEach((child) => child.value.summary());
          values++;
        } catch (error) {
          if (!(error instanceof UserError)) throw error;
        }
      }),
      { numRuns: 2000 },
    );
    expect(values).toBeGreaterThan(100);
  });
});

it("finds a library's globals, statics, types and thread-local variables", () => {
  const folder = scratchFolder();
  const library = compileTo(`${folder}/libother.so`, fixture('values/other-unit.c'), {
    flags: ['-shared', '-fPIC'],
  });
  const program = compileTo(`${folder}/program`, fixture('values/kinds.c'), { flags: [library] });
  const expressions = list('other_global; &other_global; only_here; *opaque; other_per_thread');
  expectSameAsGdb(new Crash(program), 'aggregates', expressions);
});

it('does not read a global that the linker discarded from address 0', () => {
  const crash = new Crash(buildValues('kinds.c', 'gcc -fdata-sections -Wl,--gc-sections'));
  expect(crash.evaluate('main', ['never_used'])).toEqual([
    { type: 'int', value: '<optimized out>' },
  ]);
});

describe.each(['g++ -O0', 'clang++ -std=c++17 -O0 -gdwarf-4'])('C++ from %s', (command) => {
  let crash: Crash;
  beforeAll(() => {
    crash = new Crash(buildValues('classes.cpp', command));
  });

  it('finds members of this and names in the namespaces around a method', () => {
    expectSameAsGdb(
      crash,
      'measure',
      list(`
      x; id; name; unit; count; limit; this->y; *this; created; geometry::created; unnamed_scope
      geometry::Shape::count; Left; geometry::Unit::Metre; from.x + scale; &from; x < y; side == Right
      sizeof(Point); (Unit)1; true
    `),
    );
  });

  it('casts between classes and their bases', () => {
    expectSameAsGdb(
      crash,
      'classes<int>',
      list(`
      lower->root; diamond.root; (geometry::Named *)&shape; (geometry::Shape *)named; created
      ((geometry::Root *)&diamond)->root; (geometry::Named)shape; static_cast<geometry::Lower *>(&diamond)
      box.boxes; geometry::Box<short, 2>::boxes; *(geometry::Box<short, 2> *)&box; alias + 1
    `),
    );
  });
});
