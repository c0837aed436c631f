import { type ReactNode, useEffect } from 'react';
import type { Notice } from '../../app/model/session-state';
import { dismissError, useMessages } from '../store/messages';
import { dismissOutdatedErrors } from '../store/outdated-errors';
import { act } from '../store/requests';
import { useSession } from '../store/session';
import { Icon } from '../ui/icon';
import { IconButton } from '../ui/icon-button';

const INFO_MS = 7000;

dismissOutdatedErrors();

function Toast({ id, severity, message }: Omit<Notice, 'id'> & { id?: number }): ReactNode {
  useEffect(() => {
    if (severity !== 'info' || id === undefined) return undefined;
    const timer = setTimeout(() => act('dismissNotice', id), INFO_MS);
    return () => clearTimeout(timer);
  }, [id, severity]);
  const dismiss = () => (id === undefined ? dismissError(message) : act('dismissNotice', id));
  return (
    <div className={`floating notice ${severity}`} role="alert">
      <Icon name={severity} />
      <p>{message}</p>
      <IconButton icon="close" label="Dismiss" onPress={dismiss} />
    </div>
  );
}

export function Notices(): ReactNode {
  const notices = useSession((state) => state.notices);
  const errors = useMessages((state) => state.errors);
  return (
    <aside className="notices" aria-label="Notices">
      {notices.map((notice) => (
        <Toast key={notice.id} {...notice} />
      ))}
      {errors.map((message) => (
        <Toast key={message} severity="error" message={message} />
      ))}
    </aside>
  );
}
