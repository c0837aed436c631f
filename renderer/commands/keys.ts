import { COMMANDS, COMMAND_IDS } from '../../app/commands';
import { useInstructionCursor } from '../disassembly/navigation';
import { act, onPush } from '../store/requests';
import { useSession } from '../store/session';
import { useCursor } from '../store/view';
import { isDialogOpen } from '../ui/dialog';
import { runCommand, whyNot } from './run';

const COMMAND_BY_KEY = new Map(COMMAND_IDS.map((id) => [COMMANDS[id].key, id]));

function chordOf({ ctrlKey, metaKey, altKey, shiftKey, key }: KeyboardEvent): string {
  const parts = [(ctrlKey || metaKey) && 'Ctrl', altKey && 'Alt', shiftKey && 'Shift'];
  return [...parts.filter(Boolean), key.length === 1 ? key.toUpperCase() : key].join('+');
}

/** Connects the keyboard and the menu bar to the commands. */
export function installCommands(): void {
  // In the capture phase, ahead of Monaco and xterm, so that keys work whichever has the focus.
  window.addEventListener(
    'keydown',
    (event) => {
      const command = COMMAND_BY_KEY.get(chordOf(event));
      if (!command) return;
      event.preventDefault();
      event.stopPropagation();
      if (!isDialogOpen()) runCommand(command, event.repeat);
    },
    true,
  );
  onPush((push) => push.type === 'command' && runCommand(push.command));

  let sent = '';
  const updateMenu = () => {
    const enabled = COMMAND_IDS.filter((id) => !whyNot(id));
    if (enabled.join() !== sent) act('setEnabledCommands', enabled);
    sent = enabled.join();
  };
  updateMenu();
  useSession.subscribe(updateMenu);
  useCursor.subscribe(updateMenu);
  useInstructionCursor.subscribe(updateMenu);
}
