import { useEffect } from 'react';
import { lineEntries } from '../breakpoints/editing';
import { menuEntry, runCommand, whyNot } from '../commands/run';
import { act } from '../store/requests';
import { useSession } from '../store/session';
import { sourceEntries } from '../trace/commands';
import { copyText } from '../ui/clipboard';
import { type Point, isMenuKey, showMenu } from '../ui/context-menu';
import { addWatch } from '../variables/watches';
import { gutterOf } from './gutter';
import { expressionAt } from './inline-values';
import { type Editor, MouseTargetType, ScrollType, belowText, wholeLine } from './monaco';

function showLineMenu(editor: Editor, file: string, line: number, column: number, at: Point): void {
  const model = editor.getModel();
  const selection = editor.getSelection();
  const selected = selection?.containsPosition({ lineNumber: line, column })
    ? model?.getValueInRange(selection)
    : '';
  if (!selected) editor.setPosition({ lineNumber: line, column });
  const expression =
    selected || expressionAt(model?.getLineContent(line) ?? '', column)?.expression;
  const here = gutterOf(file, useSession.getState().breakpoints).get(line)?.breakpoints ?? [];
  showMenu(at, [
    lineEntries({ file, line }, here),
    sourceEntries({ file, line }, expression, here),
    [menuEntry('runToCursor'), menuEntry('jumpToCursor')],
    [
      !!expression &&
        !expression.includes('\n') && { label: 'Add to Watches', run: () => addWatch(expression) },
      !!selected && { label: 'Copy', shortcut: 'Ctrl+C', run: () => copyText(selected) },
    ],
  ]);
}

/** Clicks in the gutter, and the context menu. */
export function useEditorPointer(editor: Editor, file: string): void {
  useEffect(() => {
    const ghost = editor.createDecorationsCollection();
    let ghostLine: number | undefined;
    const showGhost = (line: number | undefined) => {
      if (line !== ghostLine)
        ghost.set(line ? [wholeLine(line, { glyphMarginClassName: 'mark-ghost' })] : []);
      ghostLine = line;
    };
    const subscriptions = [
      editor.onMouseDown(({ target, event }) => {
        if (
          target.type !== MouseTargetType.GUTTER_GLYPH_MARGIN ||
          !event.leftButton ||
          target.detail.isAfterLines
        )
          return;
        // The command knows how to say why it cannot be done.
        if (whyNot('toggleBreakpoint')) runCommand('toggleBreakpoint');
        else act('toggleBreakpoint', { file, line: target.position.lineNumber });
      }),
      editor.onMouseMove(({ target }) => {
        const inGutter =
          target.type === MouseTargetType.GUTTER_GLYPH_MARGIN && !target.detail.isAfterLines;
        showGhost(inGutter && !whyNot('toggleBreakpoint') ? target.position.lineNumber : undefined);
      }),
      editor.onMouseLeave(() => showGhost(undefined)),
      editor.onContextMenu(({ target: { position }, event: { posx: x, posy: y } }) => {
        if (position) showLineMenu(editor, file, position.lineNumber, position.column, { x, y });
      }),
      editor.onKeyDown(({ browserEvent }) => {
        const caret = editor.getPosition();
        if (!caret || !isMenuKey(browserEvent)) return;
        browserEvent.preventDefault();
        editor.revealPosition(caret, ScrollType.Immediate);
        showLineMenu(editor, file, caret.lineNumber, caret.column, belowText(editor, caret));
      }),
    ];
    return () => subscriptions.forEach((subscription) => subscription.dispose());
  }, [editor, file]);
}
