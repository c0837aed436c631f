import fuzzysort from 'fuzzysort';
import type { ReactNode } from 'react';
import { COMMANDS, type CommandId, MENUS } from '../../app/commands';
import { Picker } from '../ui/picker';
import { runCommand, whyNot } from './run';

function search(query: string): CommandId[] {
  const all = Object.values(MENUS)
    .flat(2)
    .filter((id) => id !== 'palette');
  if (!query.trim()) return all.sort((a, b) => Number(!!whyNot(a)) - Number(!!whyNot(b)));
  return fuzzysort
    .go(query, all, { key: (id: CommandId) => COMMANDS[id].title, limit: 50 })
    .map(({ obj }) => obj);
}

function render(id: CommandId): ReactNode {
  const { title, key } = COMMANDS[id];
  const reason = whyNot(id);
  return (
    <>
      <span className={reason && 'muted'}>{title}</span>
      <span className="spacer" />
      {reason && <small className="muted">{reason}</small>}
      {key && <kbd>{key}</kbd>}
    </>
  );
}

export function Palette(): ReactNode {
  return (
    <Picker
      label="Command palette"
      placeholder="Type a command"
      search={search}
      render={render}
      onPick={(id) => runCommand(id)}
      whenEmpty="No command matches."
    />
  );
}
