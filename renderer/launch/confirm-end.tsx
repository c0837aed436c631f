import { hasProcess } from '../../app/model/session-state';
import { baseName } from '../../app/paths';
import { reportFailure } from '../store/requests';
import { useSession } from '../store/session';
import { FormDialog, showDialog } from '../ui/dialog';

/** Goes ahead at once, unless that would end a program that is being debugged. */
export function afterConfirmingEnd(
  proceed: () => Promise<unknown> | void,
): Promise<unknown> | void {
  const { target, program, capabilities } = useSession.getState();
  if (!hasProcess(useSession.getState()) || !capabilities.includes('execution')) return proceed();
  const name = program ? baseName(program) : 'The program';
  const fate = target?.kind === 'launch' ? 'killed' : 'detached, and left running';
  showDialog(
    <FormDialog
      title="End this session?"
      action="End Session"
      focusAction
      onSubmit={() => reportFailure(proceed())}
    >
      <p>
        {name} is still being debugged, and will be {fate}. Its breakpoints and watches are saved.
      </p>
    </FormDialog>,
  );
}
