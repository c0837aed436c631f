import './ui/theme.css';
import './ui/controls.css';
import { createRoot } from 'react-dom/client';
import { installCommands } from './commands/keys';
import { App } from './shell/app';
import { onPush, request } from './store/requests';
import { applyPatch, applySnapshot } from './store/session';
import { terminals } from './terminal/terminals';
import { followTheme } from './ui/theme';

const subscribed = request('subscribe', undefined).then(({ scrollback, ...snapshot }) => {
  applySnapshot(snapshot);
  terminals.console.replay(scrollback.console);
  terminals.program.replay(scrollback.program);
  followTheme();
  installCommands();
  createRoot(document.getElementById('root')!).render(<App />);
});

// A push can overtake the reply that it follows.
onPush((push) => {
  void subscribed.then(() => {
    if (push.type === 'patch') applyPatch(push.patch);
    if (push.type === 'terminal') terminals[push.terminal].write(push.data);
  });
});
