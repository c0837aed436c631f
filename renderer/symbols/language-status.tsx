import { type ReactNode, useEffect } from 'react';
import { runCommand } from '../commands/run';
import { reportFailure, request } from '../store/requests';
import { type SessionView, useSession } from '../store/session';
import { Icon } from '../ui/icon';
import { Picker } from '../ui/picker';
import { LANGUAGES, languageOfFile, useLanguage } from './language';

const titleOf = (name: string) =>
  name === 'auto' ? 'Automatic: that of the selected frame' : (LANGUAGES[name]?.title ?? name);

const search = (query: string) =>
  ['auto', ...Object.keys(LANGUAGES)].filter((name) =>
    titleOf(name).toLowerCase().startsWith(query.trim().toLowerCase()),
  );

const fileOf = ({ selection, entry }: SessionView) => selection?.frame?.file ?? entry?.file ?? '';

async function refresh(): Promise<void> {
  useLanguage.setState(await request('language', undefined));
}

export function LanguagePicker(): ReactNode {
  const setting = useLanguage((state) => state.setting);
  return (
    <Picker
      label="Working language"
      placeholder="The language of expressions and of highlighting"
      search={search}
      render={(name) => (
        <>
          {titleOf(name)}
          <span className="spacer" />
          {name === setting && <Icon name="check" />}
        </>
      )}
      onPick={(name) => reportFailure(request('setLanguage', name).then(refresh))}
      whenEmpty="No language matches. For others, use set language at the console."
    />
  );
}

/** gdb is asked only when the answer may have changed, which a step within one language cannot do. */
function useOccasion(): string | undefined {
  return useSession((state) => {
    if (!state.capabilities.includes('console')) return undefined;
    if (state.phase === 'running') return 'running';
    const file = fileOf(state);
    const consoleUse = state.target?.kind === 'core' ? state.generation : state.moduleRevision;
    return `${state.targetSerial} ${consoleUse} ${languageOfFile(file) ?? file}`;
  });
}

let lastAsked: string | undefined;

export function LanguageStatus(): ReactNode {
  const occasion = useOccasion();
  const { setting, current } = useLanguage();
  const guess = useSession((state) => languageOfFile(fileOf(state)));
  useEffect(() => {
    if (occasion === 'running' || occasion === lastAsked) return;
    lastAsked = occasion;
    // If it fails, gdb has gone, which is reported in its own way.
    if (occasion) refresh().catch(() => {});
    else useLanguage.setState({}, true);
  }, [occasion]);

  const language = current ?? guess;
  if (!language) return null;
  const isChosen = setting !== undefined && setting !== 'auto';
  return (
    <button
      className={`link ${isChosen ? '' : 'quiet'}`}
      aria-label={`Working language: ${titleOf(language)}`}
      title={`The working language, ${isChosen ? 'as you set it' : 'from the selected frame'}`}
      onClick={() => runCommand('setLanguage')}
    >
      {titleOf(language)}
    </button>
  );
}
