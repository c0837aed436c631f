import { type ChildProcess, spawn } from 'node:child_process';
import { join } from 'node:path';
import {
  type ElectronApplication,
  type Locator,
  type Page,
  _electron,
  test as base,
  expect,
} from '@playwright/test';
import type { Bridge } from '../../app/ipc';
import { findElectron } from '../../main/setup/electron-runtime.js';
import { lineOf, projectRoot, scratchFolder } from './compile';
import { withDisplay } from './display';

export { expect };

interface Options {
  /** Reuse one to start where an earlier window left off. */
  userData?: string;
  env?: Record<string, string>;
  /** A packaged app, in place of the checkout. */
  executable?: string;
}

export const testElectron = () =>
  process.env.FAULTLINE_TEST_ELECTRON ?? findElectron(projectRoot, console.error);

/** The real window, driven as a person would. */
export class Faultline {
  readonly status: Locator;
  /** The name of the engine that serves the panels. */
  readonly engine: Locator;
  readonly source: Locator;
  readonly stack: Locator;
  readonly variables: Locator;
  readonly watches: Locator;
  readonly breakpoints: Locator;
  readonly console: Locator;
  readonly terminal: Locator;
  readonly dialog: Locator;
  readonly pageErrors: string[] = [];

  constructor(
    readonly app: ElectronApplication,
    readonly page: Page,
    readonly userData: string,
  ) {
    this.status = page.getByRole('status', { name: 'Status' });
    this.engine = page.locator('.status-bar > :last-child');
    this.source = page.getByRole('region', { name: 'Source', exact: true });
    this.stack = page.getByRole('tree', { name: 'Call stack' });
    this.variables = page.getByRole('tree', { name: 'Variables' });
    this.watches = page.getByRole('tree', { name: 'Watches' });
    this.breakpoints = page.getByRole('treegrid', { name: 'Breakpoints' });
    this.console = page.getByRole('region', { name: 'gdb console' });
    this.terminal = page.getByRole('region', { name: 'Program terminal' });
    this.dialog = page.getByRole('dialog');
    page.on('pageerror', (error) => this.pageErrors.push(error.stack ?? error.message));
  }

  async press(key: string) {
    await this.page.keyboard.press(key);
  }

  /** Presses a key, and waits for the status bar to say something. */
  async pressUntil(key: string, status: string | RegExp) {
    await this.press(key);
    await expect(this.status).toContainText(status);
  }

  /** For a step that may end on the line where it began, so that the status bar stays the same. */
  async untilNextStop(action: () => Promise<void>) {
    const next = await this.page.evaluateHandle(() => ({
      stop: new Promise<void>((resolve) =>
        (globalThis as unknown as { faultline: Bridge }).faultline.onPush(
          (push) => push.type === 'patch' && push.patch.state.stopCount && resolve(),
        ),
      ),
    }));
    await action();
    await next.evaluate(({ stop }) => stop);
  }

  async command(title: string) {
    await expect(this.dialog).toHaveCount(0);
    await this.press('Control+Shift+P');
    await this.page.getByRole('combobox', { name: 'Command palette' }).fill(title);
    await this.page.getByRole('option', { name: title }).first().click();
  }

  async closeSession() {
    await this.command('Close Session');
    await expect(this.status).toContainText('No program is open');
  }

  /** Types a line at gdb's prompt. */
  async gdb(line: string) {
    await this.console.locator('textarea').focus();
    // xterm ignores inserted text until it has seen the last key go up.
    await this.press('Shift');
    await this.page.keyboard.insertText(line);
    await this.press('Enter');
  }

  /** Sets a breakpoint at the console, runs, and waits for it to be hit. */
  async runTo(source: string, text: string) {
    const place = `${source.split('/').pop()}:${lineOf(source, text)}`;
    await this.gdb(`break ${place}`);
    await expect(this.console).toContainText(/Breakpoint \d+ at/);
    await this.pressUntil('F5', new RegExp(`Stopped at breakpoint.*${place}`));
  }

  variable(name: string, tree = this.variables) {
    const escaped = name.replace(/[^\w ]/g, '\\$&');
    return tree.getByRole('treeitem').filter({ hasText: new RegExp(`^${escaped} = `) });
  }

  async expand(row: Locator) {
    await row.locator('.twisty').click();
    await expect(row).toHaveAttribute('aria-expanded', 'true');
  }

  async addWatch(expression: string) {
    await this.page.getByLabel('Add a watch').fill(expression);
    await this.press('Enter');
    return this.variable(expression, this.watches);
  }

  /** The row with that number, such as 1 or "1.2". */
  breakpoint(number: number | string) {
    const cell = this.page
      .locator('.column-number')
      .filter({ hasText: new RegExp(`^${String(number).replace('.', '\\.')} $`) });
    return this.breakpoints.getByRole('row').filter({ has: cell });
  }

  async choose(target: Locator, entry: string | RegExp) {
    await target.click({ button: 'right' });
    await this.page.getByRole('menuitem', { name: entry }).first().click();
  }

  async submit(action: string) {
    await this.dialog.getByRole('button', { name: action, exact: true }).click();
    await expect(this.dialog).toHaveCount(0);
  }

  notice(text: string | RegExp) {
    return this.page.getByRole('alert').filter({ hasText: text });
  }

  /** Scrolls to a line through quick-open, which also puts the cursor on it. */
  async goTo(file: string, line: number) {
    await this.press('Control+P');
    await this.dialog.getByRole('combobox').fill(`${file}:${line}`);
    await this.page.getByRole('option', { name: file }).first().click();
    await expect(this.source.locator('.active-line-number')).toHaveText(String(line));
  }

  async clickGutter(line: number) {
    const number = this.source.locator('.line-numbers').getByText(String(line), { exact: true });
    await expect(number).toBeVisible();
    const box = (await number.boundingBox())!;
    await this.page.mouse.click(box.x - 10, box.y + box.height / 2);
  }

  /** The numbers of the source lines on which something with that class is drawn. */
  linesWith(className: string) {
    return this.source.evaluate((panel, name) => {
      const middle = (element: Element) =>
        element.getBoundingClientRect().top + element.getBoundingClientRect().height / 2;
      const numbers = [...panel.querySelectorAll('.line-numbers')];
      return [...panel.querySelectorAll(name)]
        .map((mark) =>
          Number(
            numbers.find((number) => Math.abs(middle(number) - middle(mark)) < 5)?.textContent,
          ),
        )
        .sort((a, b) => a - b);
    }, `.${className}`);
  }

  async resize(width: number, height: number) {
    await this.app.evaluate(
      ({ BrowserWindow }, size) => BrowserWindow.getAllWindows()[0]!.setContentSize(...size),
      [width, height] as [number, number],
    );
    await expect.poll(() => this.page.evaluate(() => innerWidth)).toBe(width);
  }

  /** The system's file dialog is not part of the page, so its answer is supplied. */
  async answerFileDialog(path: string) {
    await this.app.evaluate(({ dialog }, filePath) => {
      dialog.showOpenDialog = () => Promise.resolve({ canceled: false, filePaths: [filePath] });
      dialog.showSaveDialog = () => Promise.resolve({ canceled: false, filePath });
    }, path);
  }

  async close() {
    await this.app.close();
  }
}

export async function launch(args: string[], options: Options = {}): Promise<Faultline> {
  const userData = options.userData ?? scratchFolder();
  const checkout = options.executable ? [] : [projectRoot];
  const app = await _electron.launch({
    executablePath: options.executable ?? testElectron(),
    args: ['--disable-gpu', `--user-data-dir=${userData}`, ...checkout, ...args],
    // A home of its own keeps the developer's ~/.gdbinit out of the tests.
    env: {
      ...(process.env as Record<string, string>),
      HOME: userData,
      XDG_CONFIG_HOME: join(userData, '.config'),
      ...options.env,
    },
  });
  return new Faultline(app, await app.firstWindow(), userData);
}

interface Fixtures {
  /** Opens the window with those arguments, and closes it when the test ends. */
  open: (args?: string[], options?: Options) => Promise<Faultline>;
  /** Opens a program, and waits until it is ready to run. */
  debug: (program: string, options?: Options) => Promise<Faultline>;
  /** Starts a process that is killed when the test ends. */
  background: (command: string, args?: string[]) => ChildProcess;
}

export const test = base.extend<Fixtures, { display: void }>({
  // eslint-disable-next-line no-empty-pattern -- Playwright reads the pattern to find dependencies.
  display: [({}, use) => withDisplay(use), { scope: 'worker', auto: true }],
  // eslint-disable-next-line no-empty-pattern -- as above
  open: async ({}, use, info) => {
    const opened: Faultline[] = [];
    await use(async (args = [], options) => {
      opened.push(await launch(args, options));
      return opened.at(-1)!;
    });
    for (const [index, window] of opened.entries()) {
      if (info.status !== info.expectedStatus)
        await window.page
          .screenshot({ path: info.outputPath(`window-${index}.png`) })
          .catch(() => {});
      await window.close().catch(() => {});
    }
    expect(opened.flatMap(({ pageErrors }) => pageErrors)).toEqual([]);
  },
  debug: ({ open }, use) =>
    use(async (program, options) => {
      const window = await open([program], options);
      await expect(window.status).toContainText('Ready');
      await expect(window.console).toContainText('(gdb)');
      return window;
    }),
  // eslint-disable-next-line no-empty-pattern -- as above
  background: async ({}, use) => {
    const children: ChildProcess[] = [];
    await use((command, args = []) => {
      children.push(spawn(command, args));
      return children.at(-1)!;
    });
    for (const child of children) child.kill('SIGKILL');
  },
});
