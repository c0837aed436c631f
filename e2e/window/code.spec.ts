import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { violations } from '../support/accessibility';
import { compile, lineOf, scratchFolder } from '../support/compile';
import { makeCore } from '../support/cores';
import { type Faultline, expect, test } from '../support/window';

const CATALOGUE = 'code/catalogue.cpp';
const LIFETIMES = 'code/lifetimes.c';
const catalogue = () => compile(CATALOGUE, { flags: ['-g3'] });

const grid = ({ page }: Faultline, name: string) =>
  page.getByRole('treegrid', { name, exact: true });
const rowIn = (window: Faultline, name: string, text: string | RegExp) =>
  grid(window, name).getByRole('row').filter({ hasText: text }).first();

async function search(window: Faultline, kind: string, pattern: string) {
  await window.page.getByLabel('Kind of symbol').selectOption(kind);
  await window.page.getByLabel('Search symbols').fill(pattern);
}

test('shows the code and the symbols of a C++ program', async ({ debug }) => {
  const window = await debug(catalogue());
  const { page } = window;
  const code = grid(window, 'Disassembly');
  const instruction = (text: string | RegExp) => rowIn(window, 'Disassembly', text);
  const current = code.locator('[aria-current]');
  const selected = code.getByRole('row', { selected: true });
  const goTo = async (place: string) => {
    await page.getByLabel('Go to address').fill(place);
    await window.press('Enter');
  };

  await test.step('a breakpoint on an instruction holds when the program starts', async () => {
    await window.press('Control+8');
    await expect(code).toContainText('int main(int argc');
    await goTo('nothing_here');
    await expect(window.notice('No symbol or label is named nothing_here')).toBeVisible();
    await goTo(`catalogue.cpp:${lineOf(CATALOGUE, '// redefined')}`);
    await instruction('overloaded(int)').locator('.gutter').click();
    await window.pressUntil('F5', 'Stopped at breakpoint 1');
    await expect(current).toContainText(/call +overloaded\(int\)/);
    await expect(current.getByRole('img', { name: 'Breakpoint 1' })).toBeVisible();
  });

  await test.step('calls are followed and retraced, in either syntax', async () => {
    await current.locator('.link').click();
    await expect(selected).toContainText(/\+0 push +%rbp/);
    await page.getByLabel('Syntax').selectOption('intel');
    await expect(selected).toContainText(/\+0 push +rbp/);
    await code.focus();
    await window.press('ArrowDown');
    await window.pressUntil('Control+F10', 'Stopped at the cursor · overloaded');
    await expect(current).toContainText(/\+1 mov +rbp,rsp/);
    await code.focus();
    await window.press('Backspace');
    await expect(selected).toContainText(/call +overloaded\(int\)/);
    expect(await violations(window, '.disassembly')).toEqual([]);
  });

  await test.step('it goes on in both directions, with long names shortened', async () => {
    const scrolled = async (key: string, text: string) => {
      await expect(async () => {
        await window.press(key);
        expect(await code.textContent()).toContain(text);
      }).toPass({ intervals: [0] });
    };
    await goTo('_init');
    await expect(code).toContainText('_init');
    await scrolled('Home', 'cannot be read');
    await goTo('total');
    await expect(code).toContainText('total(…)');
    await scrolled('End', 'std::');
  });

  await test.step('macros expand on hover, and the stack shows containers', async () => {
    await window.runTo(CATALOGUE, '// macros');
    await window.source.getByText('LARGER').last().hover();
    await expect(page.getByRole('tooltip')).toContainText(
      '#define LARGER(a,b) ((a) > (b) ? (a) : (b))',
    );
    await expect(page.getByRole('tooltip')).toContainText(
      /Expands to \(\(bonus\) > \(\(4 \* 8\)\).*Value 32/,
    );
    await window.source.locator('.view-line', { hasText: '// macros' }).getByText('LIMIT').click();
    await window.press('Control+I');
    await expect(page.getByRole('tooltip')).toContainText('#define LIMIT (4 * SHELVES)');
    await page.getByRole('button', { name: 'Show Arguments' }).click();
    await expect(window.stack).toContainText('numbers = size=3 {1, 2, 3}');
    await expect(window.stack).toContainText('ages = size=1 {["ada"] = 36}');
  });

  await test.step('symbols come in pages, and types by size with their padding', async () => {
    await window.press('Control+Shift+O');
    await expect(grid(window, 'Symbols')).toHaveAttribute('aria-rowcount', '101');
    await grid(window, 'Symbols').press('End');
    await expect(grid(window, 'Symbols')).not.toHaveAttribute('aria-rowcount', '101');
    await search(window, 'type', '');
    await expect(page.getByRole('status', { name: 'Matches' })).toContainText('types');
    await page.getByRole('button', { name: 'Size' }).click();
    await expect(grid(window, 'Symbols').getByRole('row').nth(1)).toContainText(
      /Huge +struct 100,000/,
    );
    await search(window, 'type', '^Derived$');
    await rowIn(window, 'Symbols', 'Derived').click();
    await rowIn(window, 'Layout of Derived', 'loose').dblclick();
    await expect(rowIn(window, 'Layout of Derived', 'weight')).toContainText('24 8 weight double');
    await expect(rowIn(window, 'Layout of Derived', 'padding')).toContainText('9 3 padding');
    expect(await violations(window, '[data-panel="symbols"]')).toEqual([]);
    await search(window, 'function', '$pc');
    await expect(page.getByLabel('Address facts')).toContainText(
      /total\(.*\)\+\d+.*catalogue, \.text/,
    );
    await window.command('Show Libraries');
    await expect(rowIn(window, 'Libraries', 'libc.so.6')).toContainText('Debug information');
  });

  await test.step('the working language is shared with the console, and colours the source', async () => {
    const keyword = window.source.locator('.view-line span span').filter({ hasText: /^int$/ });
    await expect(keyword.first()).toBeVisible();
    await page.getByRole('button', { name: 'Working language: C++' }).click();
    await page.getByRole('option', { name: 'Ada' }).click();
    await expect(keyword).toHaveCount(0);
    await window.gdb('show language');
    await expect(window.console).toContainText('"ada"');
    await window.gdb('set language rust');
    await expect(page.getByRole('button', { name: 'Working language: Rust' })).toBeVisible();
  });
});

test('finds optimized variables, and labels the same code once it is stripped', async ({
  debug,
}) => {
  const program = compile(LIFETIMES, { flags: ['-O2', '-no-pie'] });
  const window = await debug(program);
  const { page } = window;

  await test.step('an optimized variable says where it has a value', async () => {
    await window.runTo(LIFETIMES, '// between');
    await expect(window.variable('unused')).toContainText('<optimized out> everywhere');
    await expect(window.variable('early')).toContainText('<optimized out> known at line');
    await window.choose(window.variable('late'), 'Where Is This Variable?');
    await expect(window.dialog).toContainText('It has a value further on');
    await expect(window.dialog.locator('[aria-current]')).toContainText('optimized out');
    await expect(window.dialog).toContainText('in register rax');
    expect(await violations(window, '[role="dialog"]')).toEqual([]);
    await window.submit('Run to Where It Has a Value');
    await expect(window.variable('late')).toContainText('late = 38');
  });

  await test.step('disassembly takes over, and steps by instruction', async () => {
    const stripped = join(scratchFolder(), 'stripped');
    execFileSync('strip', [program, '-o', stripped]);
    await window.pressUntil('Shift+F5', 'killed');
    await window.answerFileDialog(stripped);
    await window.press('Control+O');
    await expect(page).toHaveTitle(/stripped/);
    await expect(window.status).toContainText('Ready');
    await expect(window.source).toContainText(/No source for stripped.*xor +%ebp/);
    await window.command('Run to main');
    await expect(window.status).toContainText('Stopped at the start');
    await expect(window.source).toContainText('No source for 0x');
    const entry = /Entry point address: +(\w+)/.exec(
      execFileSync('readelf', ['-h', stripped]).toString(),
    )![1];
    await window.gdb(`tbreak *${entry}`);
    await expect(window.console).toContainText('Temporary breakpoint');
    await window.pressUntil('Control+Shift+F5', 'Stopped at breakpoint');
    await expect(window.source.locator('[aria-current]')).toContainText(/xor +%ebp,%ebp/);
  });

  await test.step('a label shows in the code and the stack, and works at the console', async () => {
    await window.choose(window.source.locator('[aria-current]'), 'Label This Address');
    await window.dialog.getByLabel('Name').fill('rax');
    await window.press('Enter');
    await expect(window.dialog).toContainText('$rax is a register');
    await window.dialog.getByLabel('Name').fill('entry');
    await window.submit('Save');
    await window.press('F10');
    await expect(window.source.locator('[aria-current]')).toContainText('entry+2 mov');
    await expect(window.stack).toContainText('entry+2');
    await window.gdb('print $pc - $entry + 40');
    await expect(window.console).toContainText('$1 = 42');
    await window.command('Show Labels');
    await rowIn(window, 'Labels', /entry.*34.*stripped/).click();
    await window.press('Delete');
    await expect(window.stack).not.toContainText('entry+2');
  });
});

for (const engine of ['native', 'gdb']) {
  test(`finds a singleton in a core, with the ${engine} engine`, async ({ open }) => {
    const core = makeCore(catalogue(), { args: ['abort'] });
    const window = await open([catalogue(), core, '--engine', engine]);
    await expect(window.page.getByRole('contentinfo')).toContainText(
      engine === 'gdb' ? /gdb \d/ : 'Native engine',
    );
    await window.press('Control+Shift+O');
    await search(window, 'variable', 'instance');
    await rowIn(window, 'Symbols', /Registry::get\(\)::instance.*function static/).click();
    await expect(window.page.getByRole('tree', { name: 'Value of' })).toContainText('entries = 42');
    await window.choose(rowIn(window, 'Symbols', 'Registry::get()::instance'), 'Add to Watches');
    await expect(window.watches).toContainText('entries = 42');

    await window.press('Control+8');
    await expect(window.page.getByRole('region', { name: 'Disassembly' })).toContainText(
      engine === 'gdb' ? /call +abort@plt/ : 'Disassembly needs gdb',
    );
  });
}
