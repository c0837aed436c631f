import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { compileTo, scratchFolder } from '../../e2e/support/compile';
import { makeCore } from '../../e2e/support/cores';
import { consoleOf, openSession } from '../../e2e/support/session';

/** A program that dies, with a script inside it that would leave a file in `marks`. */
const programText = (marks: string) => String.raw`
#include <cstdlib>
#include <string>
#include <vector>
asm(".pushsection \".debug_gdb_scripts\", \"MS\",@progbits,1\n"
    ".byte 4\n"
    ".ascii \"inside\\n\"\n"
    ".ascii \"open('${marks}/section', 'w')\\n\"\n"
    ".byte 0\n"
    ".popsection\n");
std::vector<std::string> words{"one", "two"};
int main() { abort(); }
`;

it.each([[[]], [['-static-libstdc++']]])(
  "runs the system's printers for a core, and nothing that came with it %j",
  async (flags) => {
    const [home, folder, marks] = [scratchFolder(), scratchFolder(), scratchFolder()];
    writeFileSync(join(folder, 'dies.cpp'), programText(marks));
    const program = compileTo(join(folder, 'dies'), join(folder, 'dies.cpp'), { flags });
    const core = makeCore(program, { folder });
    writeFileSync(`${program}-gdb.py`, `open('${marks}/python', 'w')\n`);
    writeFileSync(`${program}-gdb.gdb`, `shell touch ${marks}/commands\n`);
    writeFileSync(join(folder, '.gdbinit'), `shell touch ${marks}/init\n`);
    writeFileSync(join(home, '.gdbinit'), `set auto-load safe-path /\nshell touch ${home}/read\n`);
    // A gdb that starts in the folder, as it does for one who has unpacked a report there.
    const gdb = join(home, 'gdb');
    writeFileSync(gdb, `#!/bin/sh\ncd ${folder} && exec gdb "$@"\n`, { mode: 0o755 });
    vi.stubEnv('HOME', home).stubEnv('FAULTLINE_TEST_GDB', gdb);
    onTestFinished(() => void vi.unstubAllEnvs());

    const opened = await openSession({ kind: 'core', core, program });
    onTestFinished(() => opened.session.close());
    await opened.until(({ capabilities }) => capabilities.includes('console'));
    const said = await consoleOf(opened).type('print words');
    expect(said).toContain('std::vector of length 2, capacity 2 = {"one", "two"}');
    expect(said).not.toContain('Traceback');
    expect(existsSync(join(home, 'read'))).toBe(true);
    expect(readdirSync(marks)).toEqual([]);

    const trusted = await openSession(program);
    await trusted.session.close();
    expect(readdirSync(marks).sort()).toEqual(['commands', 'init', 'python', 'section']);
  },
);
