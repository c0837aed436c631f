import { useLayoutEffect, useMemo } from 'react';
import { ask } from '../store/answers';
import { useSession } from '../store/session';
import { useQuery } from '../store/use-query';
import { useSelectedFrame } from '../store/use-selected-frame';
import { themeValue } from '../ui/theme';
import { gutterOf } from './gutter';
import { inlineValues } from './inline-values';
import {
  type Decoration,
  type Editor,
  InjectedTextCursorStops,
  OverviewRulerLane,
  wholeLine,
} from './monaco';

/** `text` is there because a new text is a new model, which has none of the old decorations. */
function useLayer(editor: Editor, text: string, decorations: Decoration[]): void {
  const collection = useMemo(() => editor.createDecorationsCollection(), [editor]);
  useLayoutEffect(() => {
    const lineCount = editor.getModel()?.getLineCount() ?? 0;
    collection.set(decorations.filter(({ range }) => range.startLineNumber <= lineCount));
  }, [editor, collection, text, decorations]);
}

function useExecutionLines(path: string): Decoration[] {
  const lineOf = (frame?: { file?: string; line?: number }) =>
    frame?.file === path ? frame.line : undefined;
  const top = useSession(({ selection, stop }) => {
    if (selection?.frame?.level === 0) return lineOf(selection.frame);
    return selection?.frame && stop?.threadId === selection.threadId
      ? lineOf(stop.frame)
      : undefined;
  });
  const caller = useSession(({ selection }) =>
    selection?.frame?.level ? lineOf(selection.frame) : undefined,
  );
  return useMemo(() => {
    const mark = (line: number | undefined, name: string) =>
      line
        ? [
            wholeLine(line, {
              isWholeLine: true,
              className: `${name}-line`,
              linesDecorationsClassName: `line-arrow ${name}`,
            }),
          ]
        : [];
    return [...mark(top === caller ? undefined : top, 'stopped'), ...mark(caller, 'caller')];
  }, [top, caller]);
}

function useGutterMarks(path: string): Decoration[] {
  const breakpoints = useSession((state) => state.breakpoints);
  return useMemo(() => {
    const overviewRuler = { color: themeValue('breakpoint'), position: OverviewRulerLane.Left };
    return [...gutterOf(path, breakpoints)].map(([line, { mark }]) =>
      wholeLine(line, { glyphMarginClassName: `mark mark-${mark}`, overviewRuler }),
    );
  }, [path, breakpoints]);
}

const NONE: Decoration[] = [];

function useInlineValues(editor: Editor, path: string): Decoration[] {
  const frame = useSelectedFrame();
  const generation = useSession((state) => state.generation);
  const place = useSession(({ selection }) =>
    selection?.frame?.file === path ? selection.frame : undefined,
  );
  const load = useMemo(() => {
    if (!frame || !place) return undefined;
    return async () => {
      const variables = await ask('locals', { generation, frame });
      const model = editor.getModel();
      if (!model || !place.line || place.line > model.getLineCount()) return NONE;
      const values = inlineValues(
        (line) => model.getLineContent(line),
        place.line,
        place.function ?? '',
        variables,
      );
      return [...values].map(([line, content]): Decoration => {
        const column = model.getLineMaxColumn(line);
        const after = {
          content: `   ${content}`,
          inlineClassName: 'inline-value',
          cursorStops: InjectedTextCursorStops.None,
        };
        return {
          range: {
            startLineNumber: line,
            endLineNumber: line,
            startColumn: column,
            endColumn: column,
          },
          options: { after, showIfCollapsed: true },
        };
      });
    };
  }, [editor, frame, generation, place]);
  const { value } = useQuery(load);
  return (load && value) ?? NONE;
}

export function useDecorations(editor: Editor, path: string, text: string): void {
  useLayer(editor, text, useExecutionLines(path));
  useLayer(editor, text, useGutterMarks(path));
  useLayer(editor, text, useInlineValues(editor, path));
}
