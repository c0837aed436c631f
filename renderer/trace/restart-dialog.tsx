import { type ReactNode, useState } from 'react';
import { countOf } from '../../app/wording';
import { request } from '../store/requests';
import { useSession } from '../store/session';
import { FormDialog } from '../ui/dialog';
import { Check } from '../ui/fields';

export function RestartDialog(): ReactNode {
  const isLaunch = useSession(({ target }) => target?.kind === 'launch');
  const breakpoints = useSession((state) => state.breakpoints);
  const [runsThrough, setRunsThrough] = useState(true);
  const ids = breakpoints.flatMap(({ id, definition: { trigger, enabled } }) =>
    enabled && trigger.kind === 'code' ? id : [],
  );
  const submit = async () => {
    if (runsThrough && ids.length > 0) await request('enableBreakpoints', { ids, enabled: false });
    await request('start', { stopAtMain: false });
  };
  return (
    <FormDialog
      title={isLaunch ? 'Restart under gdbserver?' : 'Attach again with gdbserver?'}
      action={isLaunch ? 'Restart and Trace' : 'Attach and Trace'}
      focusAction
      onSubmit={submit}
    >
      <p>
        Only gdbserver can record tracepoints, and this process is not under it.{' '}
        {isLaunch
          ? 'If you cancel, tracing begins with the next run.'
          : 'The process keeps its state.'}
      </p>
      {ids.length > 0 && (
        <Check
          label={`Disable ${countOf(ids.length, 'breakpoint')}, so that the program runs through`}
          value={runsThrough}
          onChange={setRunsThrough}
        />
      )}
    </FormDialog>
  );
}
