import type { editor as monaco } from 'monaco-editor/editor/editor.api';
import { type ReactNode, useEffect, useLayoutEffect, useRef, useState } from 'react';
import { useCursor } from '../store/view';
import { useHighlighting } from '../symbols/grammars';
import { useDecorations } from './decorations';
import { useEditorPointer } from './editor-pointer';
import { SourceHover } from './hover';
import { type Editor, ScrollType, createEditor, createModel } from './monaco';
import { useShowing } from './tabs';

const viewStates = new Map<string, monaco.ICodeEditorViewState | null>();

function Attached({
  editor,
  path,
  text,
}: {
  editor: Editor;
  path: string;
  text: string;
}): ReactNode {
  const reveal = useShowing((state) => state.reveal);

  useLayoutEffect(() => {
    const model = createModel(text);
    editor.setModel(model);
    editor.restoreViewState(viewStates.get(path) ?? null);
    const noteCursor = () => {
      const {
        startLineNumber: first = 1,
        endLineNumber = 1,
        endColumn,
      } = editor.getSelection() ?? {};
      // A selection of whole lines ends at the start of the next.
      const last = endColumn === 1 ? endLineNumber - 1 : endLineNumber;
      const at = { file: path, line: editor.getPosition()?.lineNumber ?? 1 };
      useCursor.setState({ at, lines: last > first ? [first, last] : undefined });
    };
    const subscription = editor.onDidChangeCursorSelection(noteCursor);
    noteCursor();
    return () => {
      subscription.dispose();
      viewStates.set(path, editor.saveViewState());
      useCursor.setState({ at: undefined });
      model.dispose();
    };
  }, [editor, path, text]);

  useLayoutEffect(() => {
    if (reveal?.file !== path) return;
    const model = editor.getModel();
    const lineNumber = Math.min(reveal.line, model?.getLineCount() ?? 1);
    editor.setPosition({
      lineNumber,
      column: model?.getLineFirstNonWhitespaceColumn(lineNumber) || 1,
    });
    editor.revealLineInCenterIfOutsideViewport(lineNumber, ScrollType.Immediate);
    if (reveal.focus) editor.focus();
  }, [editor, path, reveal]);

  // A panel that opens below must not push the current line out of sight.
  useEffect(() => {
    let { height } = editor.getLayoutInfo();
    const subscription = editor.onDidLayoutChange((layout) => {
      const line = editor.getPosition()?.lineNumber ?? 1;
      const top = editor.getTopForLineNumber(line) - editor.getScrollTop();
      if (top >= 0 && top < height && layout.height < height)
        editor.revealLineInCenterIfOutsideViewport(line, ScrollType.Immediate);
      height = layout.height;
    });
    return () => subscription.dispose();
  }, [editor]);

  useHighlighting(editor, path, text);
  useDecorations(editor, path, text);
  useEditorPointer(editor, path);
  return <SourceHover editor={editor} path={path} />;
}

/** One editor and one model, whichever tab is on show. */
export default function SourceEditor({
  file,
}: {
  file?: { path: string; text: string };
}): ReactNode {
  const host = useRef<HTMLDivElement>(null);
  const [editor, setEditor] = useState<Editor>();
  // Before the next paint, or the plain lines that it replaces would blink.
  useLayoutEffect(() => {
    const created = createEditor(host.current!);
    setEditor(created);
    performance.mark('editor');
    return () => created.dispose();
  }, []);
  return (
    <>
      <div ref={host} className="source-editor" />
      {editor && file && (
        <Attached key={file.path} editor={editor} path={file.path} text={file.text} />
      )}
    </>
  );
}
