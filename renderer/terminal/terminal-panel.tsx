import './terminal.css';
import { type MouseEvent, type ReactNode, useEffect, useRef } from 'react';
import type { TerminalName } from '../../app/ipc';
import { act } from '../store/requests';
import { useSession } from '../store/session';
import { copyText } from '../ui/clipboard';
import { showMenu } from '../ui/context-menu';
import { Empty } from '../ui/messages';
import { terminals, useTerminalUse } from './terminals';

function TerminalFrame({ name }: { name: TerminalName }): ReactNode {
  const frame = useRef<HTMLDivElement>(null);
  useEffect(() => terminals[name].showIn(frame.current!), [name]);

  const onContextMenu = (event: MouseEvent) => {
    const { xterm } = terminals[name];
    const disabledBecause = xterm.hasSelection() ? undefined : 'Nothing is selected';
    showMenu({ x: event.clientX, y: event.clientY }, [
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
  return <div ref={frame} className="terminal-frame" onContextMenu={onContextMenu} />;
}

export function ConsolePanel(): ReactNode {
  const absent = useSession((state) => state.noConsole);
  if (!absent) return <TerminalFrame name="console" />;
  const retry = (
    <button className="button" onClick={() => act('recover', undefined)}>
      Start gdb
    </button>
  );
  return (
    <Empty icon="debug-console" action={absent.canRetry && retry}>
      <strong>This core has no gdb console</strong>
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
