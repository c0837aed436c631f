import { stripVTControlCharacters } from 'node:util';
import { onTestFinished } from 'vitest';
import type { Target } from '../../app/model/target';
import { openSession } from './session';

/** A session on a program that runs, which closes with the test. */
export async function openLive(target: string | Target, userData?: string) {
  const opened = await openSession(target, userData);
  const { session, store, ask, stopAfter } = opened;
  onTestFinished(() => session.close());
  const textOf = (name: 'console' | 'program') => {
    const terminal = session.terminals[name];
    terminal.drain();
    const text = Buffer.from(terminal.view(undefined)).toString();
    return stripVTControlCharacters(text.replace(/.*\r\x1b\[K/g, '')).replaceAll('\r', ''); // eslint-disable-line no-control-regex
  };
  return {
    ...opened,
    breakpoints: () => store.snapshot().breakpoints,
    notices: () => store.state.notices.map(({ message }) => message),
    run: (stopAtMain = false) => stopAfter(() => ask.start({ stopAtMain })),
    resume: () => stopAfter(() => ask.resume({ allThreads: false })),
    command: (line: string) => session.live.engine.commands.run(line),
    consoleText: () => textOf('console'),
    programText: () => textOf('program'),
  };
}
