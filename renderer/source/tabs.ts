import { create } from 'zustand';
import type { Frame } from '../../app/model/execution';
import { useSession } from '../store/session';
import { updateView, useView } from '../store/view';

interface Showing {
  /** A line to scroll to. Each request is a new object, even for the same line. */
  reveal?: { file: string; line: number; focus: boolean };
  /** The selected frame, when it has no source to show. */
  sourceless?: Frame;
}

export const useShowing = create<Showing>(() => ({}));

export function openSource(file: string, line?: number, focus = false): void {
  const { openFiles, activeFile } = useView.getState();
  if (activeFile !== file)
    updateView({
      activeFile: file,
      openFiles: openFiles.includes(file) ? openFiles : [...openFiles, file],
    });
  useShowing.setState({ sourceless: undefined, reveal: line ? { file, line, focus } : undefined });
}

export function closeSource(file: string): void {
  const { openFiles, activeFile } = useView.getState();
  if (!openFiles.includes(file)) return;
  const remaining = openFiles.filter((other) => other !== file);
  const next = remaining[Math.min(openFiles.indexOf(file), remaining.length - 1)];
  updateView({ openFiles: remaining, activeFile: activeFile === file ? next : activeFile });
}

/** For a file that turned out to be somewhere else. */
export function renameSource(from: string, to: string): void {
  const { openFiles, activeFile } = useView.getState();
  updateView({
    openFiles: [...new Set(openFiles.map((file) => (file === from ? to : file)))],
    activeFile: activeFile === from ? to : activeFile,
  });
  useShowing.setState(({ reveal }) => ({
    reveal: reveal?.file === from ? { ...reveal, file: to } : reveal,
  }));
}

/** Shows the selected frame or, before there is one, `main`. Returns the function that stops this. */
export function followExecution(): () => void {
  const show = (frame: Frame | undefined) => {
    if (frame?.file) openSource(frame.file, frame.line);
    else useShowing.setState({ sourceless: frame });
  };
  const { selection, entry } = useSession.getState();
  const { activeFile } = useView.getState();
  useShowing.setState({}, true);
  if (selection?.frame) show(selection.frame);
  else if (entry && (!activeFile || activeFile === entry.file)) openSource(entry.file, entry.line);

  return useSession.subscribe((now, before) => {
    if (now.targetSerial !== before.targetSerial) return;
    if (now.selection !== before.selection || now.stopCount !== before.stopCount)
      show(now.selection?.frame);
    else if (now.entry && now.entry !== before.entry && !useView.getState().activeFile)
      openSource(now.entry.file, now.entry.line);
  });
}
