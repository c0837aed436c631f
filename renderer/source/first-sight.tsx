import {
  type ComponentType,
  type ReactNode,
  useEffect,
  useLayoutEffect,
  useRef,
  useState,
} from 'react';
import { reportFailure } from '../store/requests';
import { useShowing } from './tabs';

/** As in the editor, so that no line moves when it takes over. */
const LINE_HEIGHT = 20;
const MOST_LINES = 120;

interface Props {
  file?: { path: string; text: string };
}

let loadedEditor: ComponentType<Props> | undefined;

function PlainLines({ path, text }: NonNullable<Props['file']>): ReactNode {
  const line = useShowing(({ reveal }) => (reveal?.file === path ? reveal.line : 1));
  const first = Math.max(0, line - MOST_LINES / 2);
  const lines = text.split('\n', first + MOST_LINES).slice(first);
  const host = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    const view = host.current!;
    const isInSight = line * LINE_HEIGHT < view.clientHeight;
    view.scrollTop = isInSight ? 0 : (line - first - 0.5) * LINE_HEIGHT - view.clientHeight / 2;
  }, [line, first]);
  return (
    <div ref={host} className="plain-lines code" aria-hidden>
      <pre>{lines.map((_, at) => first + at + 1).join('\n')}</pre>
      <pre {...{ elementtiming: 'source' }}>{lines.map((all) => all.slice(0, 300)).join('\n')}</pre>
    </div>
  );
}

/** Monaco takes longer to load than all the rest, so the first file is painted without it. */
export function EditorAfterFirstSight({ file }: Props): ReactNode {
  const [Editor, setEditor] = useState(() => loadedEditor);
  const hasFile = file !== undefined;
  useEffect(() => {
    if (!hasFile || Editor) return;
    const loading = import('./source-editor');
    reportFailure(loading.then((module) => setEditor(() => (loadedEditor = module.default))));
  }, [hasFile, Editor]);
  return Editor ? <Editor file={file} /> : file && <PlainLines {...file} />;
}
