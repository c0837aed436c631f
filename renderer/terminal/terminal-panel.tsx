import './terminal.css';
import { type KeyboardEvent, type ReactNode, useEffect, useRef } from 'react';
import type { TerminalName } from '../../app/ipc';
import { act } from '../store/requests';
import { useSession } from '../store/session';
import { copyText } from '../ui/clipboard';
import { type Point, below, isMenuKey, showMenu } from '../ui/context-menu';
import { Empty } from '../ui/messages';
import { terminals, useTerminalUse } from './terminals';

function TerminalFrame({ name }: { name: TerminalName }): ReactNode {
  const frame = useRef<HTMLDivElement>(null);
  useEffect(() => terminals[name].showIn(frame.current!), [name]);

  const openMenu = (at: Point) => {
    const { xterm } = terminals[name];
    const disabledBecause = xterm.hasSelection() ? undefined : 'Nothing is selected';
    showMenu(at, [
      [
        {
          label: 'Copy',
          shortcut: 'Ctrl+Shift+C',
          disabledBecause,
          run: () => copyText(xterm.getSelection()),
        },
        {
          label: 'Paste',
          shortcut: 'Ctrl+Shift+V',
          run: async () => xterm.paste(await navigator.clipboard.readText()),
        },
      ],
      [{ label: 'Clear', run: () => xterm.clear() }],
    ]);
  };
  const onKeyDown = (event: KeyboardEvent) => {
    if (!isMenuKey(event)) return;
    event.preventDefault();
    // xterm keeps its text field at the cursor.
    openMenu(below(event.target as Element));
  };
  return (
    <div
      ref={frame}
      className="terminal-frame"
      onKeyDown={onKeyDown}
      onContextMenu={({ clientX: x, clientY: y }) => openMenu({ x, y })}
    />
  );
}

export function ConsolePanel(): ReactNode {
  const absent = useSession((state) => state.noConsole);
  const isTrace = useSession(({ target }) => target?.kind === 'trace');
  if (!absent) return <TerminalFrame name="console" />;
  const retry = (
    <button className="button" onClick={() => act('recover', undefined)}>
      Start gdb
    </button>
  );
  return (
    <Empty icon="debug-console" action={absent.canRetry && retry}>
      <strong>This {isTrace ? 'trace' : 'core'} has no gdb console</strong>
      <br />
      {absent.reason} The native engine serves the other panels.
    </Empty>
  );
}

export function ProgramTerminalPanel(): ReactNode {
  const used = useTerminalUse((state) => state.program);
  const isLaunch = useSession(({ target }) => target?.kind === 'launch');
  return (
    <>
      <TerminalFrame name="program" />
      {!used && (
        <Empty icon="terminal">
          {isLaunch
            ? 'The program prints here, and reads what you type.'
            : 'A program that Faultline did not start keeps its own terminal.'}
        </Empty>
      )}
    </>
  );
}
