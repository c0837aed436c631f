import type { ReactNode } from 'react';
import { CommandButton } from '../commands/command-button';
import { useSession } from '../store/session';

/** A microcontroller's buttons, which stand where a program has Restart. */
export function ProbeControls(): ReactNode {
  const catchesFaults = useSession(({ firmware }) => firmware?.catchesFaults);
  return (
    <>
      <CommandButton command="resetAndHalt" />
      <CommandButton command="flashAndRun" />
      <CommandButton command={catchesFaults ? 'ignoreFaults' : 'catchFaults'} />
    </>
  );
}
