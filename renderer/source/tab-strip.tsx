import { type KeyboardEvent, type ReactNode, useEffect, useRef } from 'react';
import { baseName, folderOf } from '../../app/paths';
import { updateView, useView } from '../store/view';
import { copyText } from '../ui/clipboard';
import { type Point, below, isMenuKey, showMenu } from '../ui/context-menu';
import { Icon } from '../ui/icon';
import { closeSource, openSource, useShowing } from './tabs';

function showTabMenu(file: string, at: Point): void {
  const isAlone = useView.getState().openFiles.length === 1;
  showMenu(at, [
    [
      { label: 'Close', shortcut: 'Delete', run: () => closeSource(file) },
      !isAlone && {
        label: 'Close Others',
        run: () => updateView({ openFiles: [file], activeFile: file }),
      },
    ],
    [{ label: 'Copy Path', run: () => copyText(file) }],
  ]);
}

export function TabStrip(): ReactNode {
  const files = useView((state) => state.openFiles);
  const active = useView((state) => state.activeFile);
  const covered = useShowing((state) => !!state.sourceless);
  const strip = useRef<HTMLDivElement>(null);
  useEffect(() => {
    const tab = strip.current?.querySelector<HTMLElement>('[tabindex="0"]');
    tab?.scrollIntoView({ block: 'nearest', inline: 'nearest' });
    if (strip.current?.contains(document.activeElement)) tab?.focus();
  }, [active]);

  const onKeyDown = (event: KeyboardEvent) => {
    const { key } = event;
    const step = { ArrowLeft: -1, ArrowRight: 1 }[key];
    const next = step && files[files.indexOf(active ?? '') + step];
    if (next) openSource(next);
    else if (key === 'Delete' && active) closeSource(active);
    else if (isMenuKey(event) && active) showTabMenu(active, below(event.target as Element));
    else return;
    event.preventDefault();
  };

  return (
    <div
      ref={strip}
      className="source-tabs"
      role="tablist"
      aria-label="Open files"
      onKeyDown={onKeyDown}
      onWheel={({ currentTarget, deltaY }) => (currentTarget.scrollLeft += deltaY)}
    >
      {files.map((file) => (
        <div
          key={file}
          role="tab"
          title={file}
          aria-selected={file === active && !covered}
          tabIndex={file === active ? 0 : -1}
          onClick={() => openSource(file)}
          onAuxClick={({ button }) => button === 1 && closeSource(file)}
          onContextMenu={({ clientX: x, clientY: y }) => showTabMenu(file, { x, y })}
        >
          {baseName(file)}
          {files.some((other) => other !== file && baseName(other) === baseName(file)) && (
            <small>{baseName(folderOf(file))}</small>
          )}
          <span
            className="close-tab"
            onClick={(event) => (event.stopPropagation(), closeSource(file))}
          >
            <Icon name="close" />
          </span>
        </div>
      ))}
    </div>
  );
}
