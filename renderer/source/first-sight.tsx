import { type ReactNode, useLayoutEffect, useRef, useState } from 'react';
import { onDemand } from '../ui/on-demand';
import { drawPlainLines } from './plain-lines';
import { useShowing } from './tabs';

interface Props {
  file?: { path: string; text: string };
}

function PlainLines({ path, text }: NonNullable<Props['file']>): ReactNode {
  const line = useShowing(({ reveal }) => (reveal?.file === path ? reveal.line : 1));
  const view = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => drawPlainLines(view.current!, text, line), [text, line]);
  return <div ref={view} className="plain-lines" aria-hidden />;
}

const Editor = onDemand<Props>(
  async () => (await import('./source-editor')).default,
  ({ file }) => file && <PlainLines {...file} />,
);

/** Monaco takes longer to load than all the rest, so the first file is painted without it. */
export function EditorAfterFirstSight({ file }: Props): ReactNode {
  const [isWanted, setWanted] = useState(false);
  if (file && !isWanted) setWanted(true);
  return isWanted && <Editor file={file} />;
}
