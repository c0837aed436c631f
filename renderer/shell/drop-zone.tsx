import { type ReactNode, useEffect, useState } from 'react';
import { showError } from '../store/messages';
import { pathOfFile, reportFailure } from '../store/requests';
import { useSession } from '../store/session';
import { closeDialog } from '../ui/dialog';
import { Icon } from '../ui/icon';
import { openFiles } from './open-files';

const DRAG_EVENTS = ['dragenter', 'dragover', 'dragleave', 'drop'] as const;

function openDropped(files: File[]): void {
  const paths = files.map(pathOfFile);
  if (paths.length === 0 || paths.includes(''))
    return showError('What was dropped is not a file on this machine. Save it, then drop that.');
  closeDialog();
  reportFailure(openFiles(paths, { dropped: true }));
}

/** Takes files that are dropped anywhere on the window. */
export function DropZone(): ReactNode {
  const [hovering, setHovering] = useState(false);
  const hasCore = useSession(({ crashReport }) => crashReport !== null);
  const hasFirmware = useSession(({ firmware }) => !!firmware);

  useEffect(() => {
    // Crossing from one element to another enters the next before it leaves the last.
    let entered: EventTarget | null = null;
    const onDrag = (event: DragEvent) => {
      const { type, dataTransfer, target } = event;
      // The dock's own tabs are dragged too.
      if (!dataTransfer?.types.includes('Files')) return;
      event.preventDefault();
      event.stopPropagation();
      dataTransfer.dropEffect = 'copy';
      if (type === 'dragenter' || type === 'dragover') entered = target;
      else if (type === 'drop' || target === entered) entered = null;
      setHovering(entered !== null);
      if (type === 'drop') openDropped([...dataTransfer.files]);
    };
    const listening = new AbortController();
    const { signal } = listening;
    // In the capture phase, ahead of Monaco, xterm and the dock.
    for (const type of DRAG_EVENTS)
      window.addEventListener(type, onDrag, { capture: true, signal });
    // An element that goes away under a drag never reports its end. No pointer moves during one.
    window.addEventListener('pointermove', () => setHovering(false), { signal });
    return () => listening.abort();
  }, []);

  if (!hovering) return null;
  return (
    <div className="drop-overlay">
      <div className="floating">
        <Icon name="bug" />
        <strong>Drop to open</strong>
        <span className="muted">
          {hasCore
            ? "This core's program, libraries or sysroot, or something else to debug"
            : hasFirmware
              ? "Your device's SVD file, or something else to debug"
              : 'A program, a core dump or a trace'}
        </span>
      </div>
    </div>
  );
}
