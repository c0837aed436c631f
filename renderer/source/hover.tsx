import { type ReactNode, useEffect, useMemo, useRef, useState } from 'react';
import { createPortal } from 'react-dom';
import { type Hovered, hoveredValue } from '../../app/hover/hovered-value';
import type { Variable } from '../../app/model/variables';
import { ask } from '../store/answers';
import { request } from '../store/requests';
import { selectedFrame, useSession } from '../store/session';
import { MacroHover, type MacroUse, macroAt } from '../symbols/macro-hover';
import { ROW_HEIGHT } from '../ui/tree';
import { ValueTree } from '../variables/value-tree';
import { gutterOf } from './gutter';
import { expressionAt } from './inline-values';
import { type Editor, MouseTargetType, belowText } from './monaco';

const DELAY_MS = 250;
const MAX_ROWS = 12;
/** As much of the text after a name as could be a macro's arguments. */
const LONGEST_USE = 8000;

type Content =
  | { note: string }
  | { macro: MacroUse; generation: number }
  | { variable: Variable; generation: number };
type Shown = Content & { subject: string; left: number; top: number };

async function valueOf(hovered: Hovered, source: string): Promise<Content | undefined> {
  const state = useSession.getState();
  const { generation, selection } = state;
  const threadId = selectedFrame(state)?.threadId;
  if (threadId === undefined || !selection?.frame) return undefined;
  const variable = await hoveredValue(hovered, source, {
    threadId,
    selected: selection.frame,
    frames: (count) => ask('frames', { generation, threadId, from: 0, count }),
    locals: (frame) => ask('locals', { generation, frame }),
    evaluate: (frame, expression) =>
      ask('evaluate', { generation, frame, expression, allowCalls: false }),
    expressionOf: ({ ref }) => request('expressionOf', { generation, ref }),
  });
  if (!variable) return undefined;
  // Keywords, types and functions are words too, and have no value worth a box.
  const isWorthShowing = variable.problem !== 'unreadable' && !/^\{.*\} 0x/.test(variable.value);
  return isWorthShowing ? { variable, generation } : undefined;
}

/** A macro comes first, since gdb would run what it stands for. */
async function meaningOf(
  editor: Editor,
  hovered: Hovered,
  column: number,
): Promise<Content | undefined> {
  const { path, line: lineNumber } = hovered;
  const model = editor.getModel();
  const word = model?.getWordAtPosition({ lineNumber, column });
  if (model && word) {
    const start = model.getOffsetAt({ lineNumber, column: word.startColumn });
    const macro = await macroAt(
      path,
      lineNumber,
      model.getValue().slice(start, start + LONGEST_USE),
    );
    if (macro) return { macro, generation: useSession.getState().generation };
  }
  return valueOf(hovered, model?.getValue() ?? '');
}

function ValueHover({
  variable,
  generation,
}: {
  variable: Variable;
  generation: number;
}): ReactNode {
  const source = useMemo(
    () => ({ generation, scope: '', load: () => Promise.resolve([variable]) }),
    [variable, generation],
  );
  return (
    <ValueTree
      label={`Value of ${variable.name}`}
      source={source}
      expanded={[`/${variable.name}`]}
      maxRows={MAX_ROWS}
    />
  );
}

function widthOf(content: { macro: MacroUse } | { variable: Variable }): number {
  const fitting = (least: number, characters: number) =>
    Math.min(520, Math.max(least, 70 + 7.3 * characters));
  if ('macro' in content) {
    const { definition, expansion = '' } = content.macro;
    return fitting(300, 4 + Math.max(definition.length, expansion.length));
  }
  const { name, value, type, expandable } = content.variable;
  return fitting(expandable ? 380 : 0, name.length + value.length + type.length);
}

/** A value or a macro under the pointer, or what a mark in the gutter means. All are drawn as plain text. */
export function SourceHover({ editor, path }: { editor: Editor; path: string }): ReactNode {
  const [shown, setShown] = useState<Shown>();
  const timer = useRef<number>(undefined);
  const pointedAt = useRef('');
  const generation = useSession((state) => state.generation);

  useEffect(() => {
    const pointAt = (
      subject: string,
      lineNumber = 1,
      column = 1,
      load?: () => Promise<Content | undefined>,
    ) => {
      if (subject === pointedAt.current) return;
      pointedAt.current = subject;
      clearTimeout(timer.current);
      const show = async () => {
        const content = await load?.().catch(() => undefined);
        if (pointedAt.current !== subject) return;
        const { x: left, y: top } = belowText(editor, { lineNumber, column });
        setShown(content && { ...content, subject, left, top });
      };
      timer.current = window.setTimeout(() => void show(), DELAY_MS);
    };
    const hide = () => (pointAt(''), setShown(undefined));

    const pointAtText = (lineNumber: number, column: number) => {
      const found = expressionAt(editor.getModel()?.getLineContent(lineNumber) ?? '', column);
      if (!found) return pointAt('');
      pointAt(`${lineNumber} ${found.start} ${found.end}`, lineNumber, found.start, () =>
        meaningOf(
          editor,
          { expression: found.expression, path, line: lineNumber, column: found.start },
          column,
        ),
      );
    };

    const subscriptions = [
      editor.onMouseMove(({ target }) => {
        const { lineNumber = 1 } = target.position ?? {};
        if (target.type === MouseTargetType.GUTTER_GLYPH_MARGIN) {
          return pointAt(`gutter ${lineNumber}`, lineNumber, 1, () => {
            const note = gutterOf(path, useSession.getState().breakpoints).get(lineNumber)?.note;
            return Promise.resolve(note ? { note } : undefined);
          });
        }
        if (target.type !== MouseTargetType.CONTENT_TEXT) return pointAt('');
        pointAtText(lineNumber, target.range.startColumn);
      }),
      editor.onMouseLeave(({ event }) => {
        const next = event.browserEvent.relatedTarget;
        if (!(next instanceof Element && next.closest('.source-hover'))) pointAt('');
      }),
      editor.onDidScrollChange(({ scrollTopChanged }) => scrollTopChanged && hide()),
      editor.onMouseDown(hide),
      editor.onKeyDown(({ ctrlKey, code }) => {
        hide();
        const caret = editor.getPosition();
        if (ctrlKey && code === 'KeyI' && caret) pointAtText(caret.lineNumber, caret.column);
      }),
    ];
    return () => {
      clearTimeout(timer.current);
      subscriptions.forEach((subscription) => subscription.dispose());
    };
  }, [editor, path]);

  if (!shown || ('generation' in shown && shown.generation !== generation)) return null;
  const { subject, left, top } = shown;
  if ('note' in shown)
    return createPortal(
      <div role="tooltip" className="floating source-hover note" style={{ left, top }}>
        {shown.note}
      </div>,
      document.body,
    );

  const width = widthOf(shown);
  const fitsBelow = top + MAX_ROWS * ROW_HEIGHT < innerHeight;
  const stay = () => {
    clearTimeout(timer.current);
    pointedAt.current = subject;
  };
  return createPortal(
    <div
      role="tooltip"
      className="floating source-hover"
      style={{
        width,
        left: Math.min(left, innerWidth - width - 8),
        ...(fitsBelow ? { top } : { bottom: innerHeight - top + 20 }),
      }}
      onMouseEnter={stay}
    >
      {'macro' in shown ? (
        <MacroHover macro={shown.macro} />
      ) : (
        <ValueHover key={subject} {...shown} />
      )}
    </div>,
    document.body,
  );
}
