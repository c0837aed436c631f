import type { ReactNode } from 'react';
import { COMMANDS, type CommandId } from '../../app/commands';
import { useSession } from '../store/session';
import { IconButton } from '../ui/icon-button';
import { runCommand, whyNot } from './run';

export function CommandButton({
  command,
  label,
  icon,
}: {
  command: CommandId;
  label?: string;
  icon?: string;
}): ReactNode {
  const reason = useSession(() => whyNot(command));
  const info = COMMANDS[command];
  return (
    <IconButton
      className={`command-${command}`}
      icon={icon ?? info.icon ?? ''}
      label={label ?? info.title}
      shortcut={info.key}
      disabledBecause={reason}
      onPress={() => runCommand(command)}
    />
  );
}
