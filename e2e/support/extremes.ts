import { execFileSync, spawn } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { join } from 'node:path';
import type { SourceLine } from '../../app/model/execution';
import { compile, compileTo, fixture, lineOf, scratchFolder } from './compile';
import { manyFunctions } from './many-symbols';

const NAME = 'extremes/extremes.cpp';

/** At `stop`, a local `witness` is 42. Resumed, the program spins for ever. */
export interface Extreme {
  program: string;
  args: string[];
  stop: SourceLine;
}

export function extreme(which: string, size = 0, scale = 1): Extreme {
  return {
    program: compile(NAME, { flags: ['-pthread', '-w', `-DSCALE=${scale}`] }),
    args: [which, String(size)],
    stop: { file: fixture(NAME), line: lineOf(NAME, `// stop: ${which}`) },
  };
}

const times = (count: number, line: (index: number) => string) =>
  Array.from({ length: count }, (_, index) => line(index)).join('');

/** A C program that takes the same arguments, with that text before `main`. */
function generated(before: string, ...objects: string[]): Extreme {
  const folder = scratchFolder();
  const file = join(folder, 'large.c');
  const main = `#include <stdio.h>
#include <sys/time.h>
int main(int argc, char **argv) {
  int witness = 42;
  struct timeval now;
  gettimeofday(&now, 0);
  FILE *file = fopen(argc > 3 ? argv[3] : "/dev/null", "w");
  fprintf(file, "%ld", now.tv_sec * 1000 + now.tv_usec / 1000);
  fclose(file);
  for (;;) witness = 42; // noted
}
`;
  writeFileSync(file, before + main);
  const program = compileTo(join(folder, 'large'), file, { flags: objects });
  return { program, args: ['large', '0'], stop: { file, line: lineOf(file, '// noted') } };
}

const longSource = (lines: number) => generated(times(lines, (index) => `extern int v${index};\n`));

/** Half are variables with debug information, and half are functions. */
function largeBinary(symbols: number): Extreme {
  const folder = scratchFolder();
  const [variables, functions] = [join(folder, 'variables.c'), join(folder, 'functions.o')];
  writeFileSync(
    variables,
    times(symbols / 2, (index) => `int v${index};\n`),
  );
  execFileSync('as', [manyFunctions(symbols / 2), '-o', functions]);
  return generated('', variables, functions);
}

/** The cases whose stop must show at once, at their stated size times `scale`. */
export const EXTREMES: Record<string, (scale: number) => Extreme> = {
  'unconstructed containers over junk': () => extreme('unconstructed', 0),
  'unconstructed containers over pointers': () => extreme('unconstructed', 1),
  'million-element arrays': (scale) => extreme('arrays', 0, scale),
  'cycles and awkward text': (scale) => extreme('cycles', 0, scale),
  '500,000 frames': (scale) => extreme('deep', 500_000 * scale),
  'an endless unwind': () => extreme('endless'),
  '1,000 threads': (scale) => extreme('threads', 1000 * scale),
  'a 100,000-line source file': (scale) => longSource(100_000 * scale),
  '100,000 symbols': (scale) => largeBinary(100_000 * scale),
};

/** gdbserver behind a loopback link whose round trip can be slowed, or made to go silent. */
export async function serverBehindLink({ program, args }: Pick<Extreme, 'program' | 'args'>) {
  const child = spawn('gdbserver', ['--once', 'stdio', program, ...args], {
    stdio: ['pipe', 'pipe', 'ignore'],
  });
  child.stdin.on('error', () => {});
  const server = createServer({ noDelay: true }, (socket) => {
    socket.on('error', () => {});
    socket.on('data', (data) => {
      if (data.includes('qXfer:threads:read::0,')) link.threadLists++;
      if (!link.silent) child.stdin.write(data);
    });
    child.stdout.on('data', (data: Buffer) => {
      link.replies++;
      // Timers of one length fire in order, so lower the delay only while the link is idle.
      if (link.delayMs > 0) setTimeout(() => link.silent || socket.write(data), link.delayMs);
      else if (!link.silent) socket.write(data);
    });
  });
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  const link = {
    address: `127.0.0.1:${(server.address() as AddressInfo).port}`,
    delayMs: 0,
    silent: false,
    replies: 0,
    /** How often gdb has asked for the list of threads. */
    threadLists: 0,
    close() {
      server.close();
      child.kill('SIGKILL');
    },
  };
  return link;
}
