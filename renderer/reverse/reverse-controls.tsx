import './actions';
import './reverse-controls.css';
import type { ReactNode } from 'react';
import { CommandButton } from '../commands/command-button';
import { useSession } from '../store/session';

/** For the toolbar. The backward controls appear once there is something to go back through. */
export function ReverseControls(): ReactNode {
  const recording = useSession((state) => state.recording);
  const canRun = useSession(({ capabilities }) => capabilities.includes('execution'));
  if (!canRun) return null;
  return (
    <>
      <hr aria-orientation="vertical" />
      {recording !== 'server' && (
        <CommandButton command={recording ? 'stopRecording' : 'startRecording'} />
      )}
      {recording && (
        <>
          <CommandButton command="resumeBack" />
          <CommandButton command="stepBack" />
          <CommandButton command="stepBackInto" />
          <CommandButton command="stepBackOut" />
        </>
      )}
    </>
  );
}
