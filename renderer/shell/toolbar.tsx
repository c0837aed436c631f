import type { ReactNode } from 'react';
import { describeTarget } from '../../app/describe-target';
import { hasProcess } from '../../app/model/session-state';
import { joinWords } from '../../app/shell-words';
import { CommandButton } from '../commands/command-button';
import { runCommand } from '../commands/run';
import { ProbeControls } from '../probe/probe-controls';
import { ReverseControls } from '../reverse/reverse-controls';
import { useSession } from '../store/session';
import { Icon } from '../ui/icon';
import { IconButton } from '../ui/icon-button';
import { useAppearance } from '../ui/theme';

function TargetName(): ReactNode {
  const target = useSession((state) => state.target);
  const program = useSession((state) => state.program);
  const args = useSession((state) => state.settings?.args);
  if (!target) return null;
  const { name, detail, icon } = describeTarget(target, program);
  return (
    <div className="target inline" title={program ?? undefined}>
      <Icon name={icon} />
      <h1 className="clip">{name}</h1>
      <span className="clip muted">
        {target.kind === 'launch' ? joinWords(args ?? []) : detail}
      </span>
    </div>
  );
}

export function Toolbar(): ReactNode {
  const isLive = useSession(hasProcess);
  const isLaunch = useSession(({ target }) => target?.kind === 'launch');
  const isCore = useSession(({ target }) => target?.kind === 'core');
  const isFirmware = useSession(({ firmware }) => !!firmware) && !isCore;
  const dark = useAppearance((state) => state.dark);
  const begin = isLaunch ? 'Run' : 'Connect Again';
  return (
    <header className="toolbar">
      <TargetName />
      <div className="run-controls" role="toolbar" aria-label="Run controls">
        <CommandButton
          command="resume"
          label={isLive || isCore ? 'Continue' : begin}
          icon={isLive ? undefined : 'debug-start'}
        />
        <CommandButton command="pause" />
        <hr aria-orientation="vertical" />
        <CommandButton command="stepOver" />
        <CommandButton command="stepInto" />
        <CommandButton command="stepOut" />
        <hr aria-orientation="vertical" />
        {isFirmware ? <ProbeControls /> : <CommandButton command="restart" />}
        <CommandButton command={isLaunch || isCore ? 'stop' : 'detach'} />
        <ReverseControls />
      </div>
      <div className="toolbar-end">
        <CommandButton command="quickOpen" />
        <CommandButton command="palette" />
        <CommandButton command="launchSettings" />
        <IconButton
          icon="color-mode"
          label={dark ? 'Light Theme' : 'Dark Theme'}
          onPress={() => runCommand(dark ? 'lightTheme' : 'darkTheme')}
        />
      </div>
    </header>
  );
}
