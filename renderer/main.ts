import './ui/theme.css';
import './ui/controls.css';
import { holdKeys } from './start/held-keys';
import { sketchSource } from './start/sketch';
import { onPush, request } from './store/requests';
import { applyPatch, applySnapshot } from './store/session';
import { followTheme } from './ui/theme';

const releaseKeys = holdKeys();

const subscribed = request('subscribe', undefined).then(({ scrollback, ...snapshot }) => {
  applySnapshot(snapshot);
  followTheme();
  return scrollback;
});

// In the order that a person needs them: the source, the window around it, and the terminals.
const terminalsLoaded = subscribed.then(async (scrollback) => {
  await sketchSource();
  (await import('./shell/mount')).mountApp();
  releaseKeys();
  const { terminals } = await import('./terminal/terminals');
  terminals.console.replay(scrollback.console);
  terminals.program.replay(scrollback.program);
  return terminals;
});

// A push can overtake the reply that it follows.
onPush((push) => {
  if (push.type === 'patch') void subscribed.then(() => applyPatch(push.patch));
  if (push.type === 'terminal')
    void terminalsLoaded.then((terminals) => terminals[push.terminal].write(push.data));
});
