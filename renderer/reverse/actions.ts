import { RECORDABLE_LIBC } from '../../app/model/recording';
import { showPanel } from '../shell/layout';
import { request } from '../store/requests';
import { followSession, useSession } from '../store/session';

/** The panel says what can be done about a stop that gdb's recorder caused. */
followSession(({ stop }, before) => {
  const kind = stop === before.stop ? undefined : stop?.reason.kind;
  if (kind === 'unrecordable' || kind === 'before-exit') showPanel('recording', { focus: false });
});

export async function stopRecordingAndContinue(): Promise<void> {
  await request('stopRecording', undefined);
  await request('resume', { allThreads: false });
}

export function hasRecordableLibc(): boolean {
  const env = useSession.getState().settings?.env ?? [];
  return env.some(({ value }) => value.includes(RECORDABLE_LIBC.value));
}

/** The variable stays in the launch settings, where the user can see it and take it out. */
export async function restartWithRecordableLibc(): Promise<void> {
  const { name, value } = RECORDABLE_LIBC;
  const env = useSession.getState().settings?.env ?? [];
  const tunables = [env.find((variable) => variable.name === name)?.value, value];
  const others = env.filter((variable) => variable.name !== name);
  await request('setSettings', {
    env: [...others, { name, value: tunables.filter(Boolean).join(':') }],
  });
  await request('start', { stopAtMain: true });
}
