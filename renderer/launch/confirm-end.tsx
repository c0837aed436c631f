import { type ReactNode, useState } from 'react';
import { hasProcess, unsavedFrames } from '../../app/model/session-state';
import { baseName } from '../../app/paths';
import { countOf } from '../../app/wording';
import { reportFailure } from '../store/requests';
import { useSession } from '../store/session';
import { saveUnsavedFrames } from '../trace/saving';
import { FormDialog, closeDialog, showDialog } from '../ui/dialog';

type Proceed = () => Promise<unknown> | void;

function endsProcess(): boolean {
  const state = useSession.getState();
  return hasProcess(state) && state.capabilities.includes('execution');
}

function EndDialog({ proceed }: { proceed: Proceed }): ReactNode {
  const [{ target, program, firmware }] = useState(useSession.getState);
  const [isLive] = useState(endsProcess);
  const [frames] = useState(() => unsavedFrames(useSession.getState()));
  const asksToSave = frames > 0;
  const name = program ? baseName(program) : 'The program';
  const detached = firmware ? 'detached, and told to run' : 'detached, and left running';
  const fate = target?.kind === 'launch' ? 'killed' : detached;
  const discard = (
    <button
      type="button"
      className="button"
      onClick={() => {
        closeDialog();
        reportFailure(proceed());
      }}
    >
      Don't Save
    </button>
  );
  const submit = async () => {
    if (!asksToSave || (await saveUnsavedFrames())) reportFailure(proceed());
  };
  return (
    <FormDialog
      title={asksToSave ? 'Save the trace first?' : 'End this session?'}
      action={asksToSave ? 'Save Trace…' : 'End Session'}
      focusAction
      aside={asksToSave && discard}
      onSubmit={submit}
    >
      {asksToSave && <p>Its {countOf(frames, 'frame')} will be lost unless you save it.</p>}
      {isLive && (
        <p>
          {name} is still being debugged, and will be {fate}. Its breakpoints and watches are saved.
        </p>
      )}
    </FormDialog>
  );
}

/** Goes ahead at once, unless that would lose a trace. */
export function afterOfferingSave(proceed: Proceed): Promise<unknown> | void {
  return unsavedFrames(useSession.getState()) > 0
    ? showDialog(<EndDialog proceed={proceed} />)
    : proceed();
}

/** Goes ahead at once, unless that would end a program that is being debugged, or lose a trace. */
export function afterConfirmingEnd(proceed: Proceed): Promise<unknown> | void {
  return endsProcess() ? showDialog(<EndDialog proceed={proceed} />) : afterOfferingSave(proceed);
}
