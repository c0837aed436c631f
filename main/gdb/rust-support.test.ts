import { symlinkSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { breakAt } from '../../app/breakpoint-rules';
import { lineOf, scratchFolder } from '../../e2e/support/compile';
import { compileRust } from '../../e2e/support/cores';
import { source } from '../../e2e/support/live';
import { openTarget } from '../../e2e/support/machine';
import { findOnPath } from '../targets/search-path';

test("finds Rust's printers through a link to rustc, from another home folder", async () => {
  const program = compileRust('live/shapes.rs');
  const elsewhere = scratchFolder();
  symlinkSync(findOnPath('rustc')!, join(elsewhere, 'rustc'));
  vi.stubEnv('PATH', elsewhere + delimiter + process.env.PATH);
  vi.stubEnv('HOME', elsewhere);
  onTestFinished(() => void vi.unstubAllEnvs());

  const { ask, session, stopAfter, evaluate } = await openTarget(program);
  onTestFinished(() => session.close());
  const file = source('shapes.rs');
  await ask.addBreakpoint(breakAt({ file, line: lineOf(file, '// all set') }));
  await stopAfter(() => ask.start({ stopAtMain: false }));
  expect(await evaluate('words')).toBe('size=2 {Some("one"), None}');
});
