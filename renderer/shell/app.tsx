import './shell.css';
import { type ReactNode, useEffect } from 'react';
import { describeTarget } from '../../app/describe-target';
import { act } from '../store/requests';
import { useSession } from '../store/session';
import { MenuHost } from '../ui/context-menu';
import { DialogHost } from '../ui/dialog';
import { Icon, Spinner } from '../ui/icon';
import { Welcome } from '../welcome/welcome';
import { Dock } from './dock';
import { DropZone } from './drop-zone';
import { Notices } from './notices';
import { OpeningCard } from './opening-card';
import { StatusBar } from './status-bar';
import { Toolbar } from './toolbar';

function Loading({ name }: { name?: string }): ReactNode {
  const busy = useSession((state) => state.busy);
  return (
    <div className="empty loading">
      <Spinner />
      <p>{busy ?? `Opening ${name}`}…</p>
      <button className="button" onClick={() => act('cancel', undefined)}>
        Cancel
      </button>
    </div>
  );
}

function LostBanner(): ReactNode {
  const reason = useSession((state) => state.lostReason);
  if (!reason) return null;
  return (
    <div className="banner" role="alert">
      <Icon name="warning" />
      <span>{reason} Your breakpoints and watches are kept.</span>
      <button className="button primary" onClick={() => act('recover', undefined)}>
        Restart gdb
      </button>
    </div>
  );
}

export function App(): ReactNode {
  const stage = useSession(({ phase }) =>
    phase === 'idle' || phase === 'loading' ? phase : 'open',
  );
  const serial = useSession((state) => state.targetSerial);
  const name = useSession(({ target, program }) =>
    target ? describeTarget(target, program).name : undefined,
  );
  useEffect(() => {
    document.title = name ? `${name} — Faultline` : 'Faultline';
  }, [name]);

  return (
    <div className="app">
      {stage === 'open' && <Toolbar />}
      <LostBanner />
      <main>
        {stage === 'idle' && <Welcome />}
        {stage === 'loading' && <Loading name={name} />}
        {stage === 'open' && <Dock key={serial} />}
        <OpeningCard />
      </main>
      <StatusBar />
      <Notices />
      <MenuHost />
      <DialogHost />
      <DropZone />
    </div>
  );
}
