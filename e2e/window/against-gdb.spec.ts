import { homedir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { scratchFolder } from '../support/compile';
import { type Row, listenToConsole, readRows, scrollTo } from '../support/oracle/panels';
import {
  type PlainFrame,
  type PlainStop,
  type PlainVariable,
  askPlainGdb,
} from '../support/oracle/plain-gdb';
import { SUBJECTS, type Subject } from '../support/oracle/programs';
import { showsPart, showsValue } from '../support/oracle/same-value';
import { type Faultline, expect, test } from '../support/window';

const SEED = Number(process.env.FAULTLINE_SEED ?? 1);
const STOPS = Number(process.env.FAULTLINE_STOPS ?? 2);
const FRAMES_A_STOP = 3;
const OPENED_A_FRAME = 3;
const QUICKLY = { intervals: [20, 100] };
/** One run tells of every difference. */
const softly = expect.configure({ soft: true });

const ENV = {
  PYTHONHASHSEED: '0',
  RUSTUP_HOME: process.env.RUSTUP_HOME ?? join(homedir(), '.rustup'),
};
/** Some of the functions are in a library that is loaded later. */
const MAY_WAIT = 'set breakpoint pending on';
/** Among classes in an unnamed namespace, gdb takes one's static member of this name for all. */
const WRONG_IN_GDB = 'test_info_';
const MISTAKES = ['print nosuch', 'frame 9999', 'x/x 0', 'nosuch', 'python raise ValueError(1)'];
/** Two runs of a program agree on these, but not on its values. */
const ABOUT_THE_PLACE = ['backtrace -frame-arguments none 5', 'info line *$pc', ...MISTAKES];
const ABOUT_THE_STATE = ['info args', 'info locals', 'backtrace 3', ...MISTAKES];

/** gdb wraps its lines at a terminal, and only there says that more frames follow. */
const squeezed = (text: string) => text.replace(/\s+|\(More stack frames follow\.+\)/g, '');
const withoutAddresses = (text: string) => text.replace(/0x[\da-f]+/g, '0x');
const pick = <Item>(items: Item[], count: number, seed: number) => {
  const length = Math.min(count, items.length);
  const picks = fc.shuffledSubarray(items, { minLength: length, maxLength: length });
  return fc.sample(fc.noBias(picks), { seed, numRuns: 1 })[0]!;
};

const describe = ({ name, texts, targets }: PlainVariable, shown: string) =>
  `${name} shows ${shown}, and gdb ${[texts[0], targets?.[0]].filter(Boolean).join(' -> ')}`;

const isDeclared = ({ name }: { name: string }) => !/^(<.*>|__(\w*FUNCTION|func)__)$/.test(name);

function planStops({ functions }: Subject) {
  const stop = fc.record({ at: fc.constantFrom(...functions), steps: fc.nat(5) });
  return fc.sample(fc.noBias(stop), { seed: SEED, numRuns: STOPS });
}

async function frameRows(window: Faultline): Promise<Row[]> {
  return (await readRows(window.stack)).filter(({ frame }) => frame);
}

async function expectStack(window: Faultline, stack: PlainFrame[]) {
  // gdb's Python adds the parameters to the name of a function that has no debug information.
  const name = (text: string | null) => text?.replace(/\(.*/, '');
  const shown = async () =>
    (await frameRows(window)).slice(0, stack.length).map(({ frame }) => {
      const [, called, place] = /^#\d+ (?:(.*), )?(\S+)$/.exec(frame!)!;
      return `${name(called ?? null)} at ${place!.startsWith('0x') ? null : place}`;
    });
  const expected = stack.map((frame) => `${name(frame.function)} at ${frame.place}`);
  await softly.poll(shown, { message: 'the stack', ...QUICKLY }).toEqual(expected);
}

/** Pairs each of gdb's variables with its row. Those of one name come innermost first in both. */
async function pairUp(window: Faultline, { variables = [] }: PlainFrame) {
  const rows = (await readRows(window.variables))
    .filter(({ level }) => level === 1)
    .filter(isDeclared);
  const pairs = variables.filter(isDeclared).map((variable) => {
    const at = rows.findIndex(({ name }) => name === variable.name);
    return { variable, row: at < 0 ? undefined : rows.splice(at, 1)[0] };
  });
  return { pairs, unknown: rows.filter(({ name }) => name !== 'Returned value') };
}

async function expectVariables(window: Faultline, frame: PlainFrame, seed: number) {
  const message = `the variables of ${frame.function} at ${frame.place}`;
  const differences = async () => {
    const { pairs, unknown } = await pairUp(window, frame);
    const wrong = pairs.filter(
      ({ row, variable }) => !row || !showsValue(row.value, row.isProblem, variable),
    );
    return [
      ...wrong.map(({ row, variable }) => describe(variable, row?.value ?? 'nothing')),
      ...unknown.map(({ text }) => `gdb has no ${text}`),
    ];
  };
  await softly.poll(differences, { message, ...QUICKLY }).toEqual([]);

  const closed = (await pairUp(window, frame)).pairs.filter(({ row }) => row?.expanded === 'false');
  for (const { row, variable } of pick(closed, OPENED_A_FRAME, seed)) {
    const opener = await scrollTo(window.variables, row!);
    await window.expand(opener);
    const below = (await readRows(window.variables)).filter(({ top }) => top > row!.top);
    const end = below.findIndex(({ level }) => level === 1);
    const parts = end < 0 ? below : below.slice(0, end);
    const wrong = parts.filter(
      (part) => !part.isProblem && part.name !== WRONG_IN_GDB && !showsPart(part.value, variable),
    );
    const described = wrong.slice(0, 3).map(({ text }) => describe(variable, text));
    softly(described, `${message}, opened`).toEqual([]);
    await (await scrollTo(window.variables, row!)).locator('.twisty').click();
    await expect(opener).toHaveAttribute('aria-expanded', 'false');
  }
}

async function expectPanels(window: Faultline, stack: PlainFrame[], seed: number) {
  await expectStack(window, stack);
  const callers = [...stack.keys()].filter((level) => level > 0 && stack[level]!.variables?.length);
  // The innermost comes last, and stays selected for the console.
  for (const level of [...pick(callers, FRAMES_A_STOP - 1, seed), 0]) {
    const row = await scrollTo(window.stack, (await frameRows(window))[level]!);
    await row.click();
    await expect(row).toHaveAttribute('aria-selected', 'true');
    await expectVariables(window, stack[level]!, seed);
  }
}

type Ask = Awaited<ReturnType<typeof listenToConsole>>;

async function expectAnswers(ask: Ask, questions: string[], answers: string[], tidy = squeezed) {
  for (const [at, question] of questions.entries())
    softly(tidy(await ask(question)), question).toBe(tidy(answers[at]!));
}

for (const [name, subject] of Object.entries(SUBJECTS)) {
  test(`${name}, live and as a core, looks as it does in plain gdb`, async ({ open }) => {
    test.setTimeout(100_000 * (STOPS + 1));
    const program = subject.build();
    const stops = planStops(subject);
    const plain = { gdb: subject.gdb, env: ENV };
    const ownRun = askPlainGdb({
      ...plain,
      files: ['--args', program, ...subject.args],
      routes: stops.map(({ at, steps }, index) => [
        MAY_WAIT,
        `tbreak ${at}`,
        index === 0 ? 'run' : 'continue',
        ...Array<string>(steps).fill('next'),
      ]),
      questions: ABOUT_THE_PLACE,
      withVariables: false,
    });

    const live = await open([program, '--', ...subject.args], { env: ENV });
    await expect(live.status).toContainText('Ready');
    await expect(live.console).toContainText('(gdb)');
    const ask = await listenToConsole(live);
    await ask(MAY_WAIT);
    const cores: { path: string; stop: PlainStop }[] = [];
    for (const [index, { at, steps }] of stops.entries()) {
      await test.step(`live, ${steps} steps into ${at}`, async () => {
        expect(await ask(`tbreak ${at}`)).toContain(`breakpoint ${index + 1} `);
        await live.pressUntil('F5', `Stopped at breakpoint ${index + 1} `);
        for (let step = 0; step < steps; step++) await live.untilNextStop(() => live.press('F10'));
        const { stack, answers } = (await ownRun)[index]!;
        await expectStack(live, stack);
        await expectAnswers(ask, ABOUT_THE_PLACE, answers, (t) => squeezed(withoutAddresses(t)));

        // A core of this very process gives plain gdb the same values, garbage and addresses too.
        const path = join(scratchFolder(), 'core');
        expect(await ask(`gcore ${path}`)).toContain('Saved corefile');
        const question = { files: [program, path], routes: [[]], questions: ABOUT_THE_STATE };
        const [stop] = await askPlainGdb({ ...plain, ...question, withVariables: true });
        cores.push({ path, stop: stop! });
        // A step stops short of an inlined call that a core, at the same address, is already in.
        const hidden = stop!.stack.findIndex((frame) => frame.function === stack[0]!.function);
        await expectPanels(live, stop!.stack.slice(hidden), SEED + index);
        if (hidden === 0) await expectAnswers(ask, ABOUT_THE_STATE, stop!.answers);
      });
    }
    await live.close();

    for (const engine of ['gdb', 'native']) {
      for (const [index, { path, stop }] of pick(cores, Math.ceil(STOPS / 2), SEED).entries()) {
        await test.step(`a core in ${stop.stack[0]!.function}, served by ${engine}`, async () => {
          const window = await open([program, path, '--engine', engine], { env: ENV });
          await expect(window.engine).toHaveText(engine === 'gdb' ? /^gdb \d/ : /native/i);
          await expectPanels(window, stop.stack, SEED + STOPS + index);
          if (engine === 'gdb')
            await expectAnswers(await listenToConsole(window), ABOUT_THE_STATE, stop.answers);
          await window.close();
        });
      }
    }
  });
}
