import { type ReactNode, useEffect, useMemo, useRef, useState } from 'react';
import { createPortal } from 'react-dom';
import type { Variable } from '../../app/model/variables';
import { ask } from '../store/answers';
import { selectedFrame, useSession } from '../store/session';
import { ROW_HEIGHT } from '../ui/tree';
import { ValueTree } from '../variables/value-tree';
import { gutterOf } from './gutter';
import { expressionAt } from './inline-values';
import { type Editor, MouseTargetType } from './monaco';

const DELAY_MS = 250;
const MAX_ROWS = 12;

type Content = { note: string } | { variable: Variable; generation: number };
type Shown = Content & { subject: string; left: number; top: number };

async function valueOf(expression: string): Promise<Content | undefined> {
  const state = useSession.getState();
  const { generation } = state;
  const frame = selectedFrame(state);
  if (!frame) return undefined;
  const variable = await ask('evaluate', { generation, frame, expression, allowCalls: false });
  // Keywords, types and functions are words too, and have no value worth a box.
  const isWorthShowing = variable.problem !== 'unreadable' && !/^\{.*\} 0x/.test(variable.value);
  return isWorthShowing ? { variable, generation } : undefined;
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

/** A value under the pointer, or what a mark in the gutter means. Both are drawn as plain text. */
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
        const box = editor.getDomNode()?.getBoundingClientRect();
        const at = editor.getScrolledVisiblePosition({ lineNumber, column });
        if (pointedAt.current !== subject) return;
        setShown(
          content && box && at
            ? { ...content, subject, left: box.left + at.left, top: box.top + at.top + at.height }
            : undefined,
        );
      };
      timer.current = window.setTimeout(() => void show(), DELAY_MS);
    };
    const hide = () => (pointAt(''), setShown(undefined));

    const subscriptions = [
      editor.onMouseMove(({ target }) => {
        const { lineNumber = 1, column = 1 } = target.position ?? {};
        if (target.type === MouseTargetType.GUTTER_GLYPH_MARGIN) {
          return pointAt(`gutter ${lineNumber}`, lineNumber, 1, () => {
            const note = gutterOf(path, useSession.getState().breakpoints).get(lineNumber)?.note;
            return Promise.resolve(note ? { note } : undefined);
          });
        }
        const line =
          target.type === MouseTargetType.CONTENT_TEXT
            ? editor.getModel()?.getLineContent(lineNumber)
            : undefined;
        const found = line ? expressionAt(line, target.range?.startColumn ?? column) : undefined;
        pointAt(
          found ? `${lineNumber} ${found.start} ${found.end}` : '',
          lineNumber,
          found?.start,
          found && (() => valueOf(found.expression)),
        );
      }),
      editor.onMouseLeave(({ event }) => {
        const next = event.browserEvent.relatedTarget;
        if (!(next instanceof Element && next.closest('.source-hover'))) pointAt('');
      }),
      editor.onDidScrollChange(({ scrollTopChanged }) => scrollTopChanged && hide()),
      editor.onMouseDown(hide),
      editor.onKeyDown(hide),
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

  const { name, value, type, expandable } = shown.variable;
  const width = Math.min(
    520,
    Math.max(expandable ? 380 : 0, 70 + 7.3 * (name.length + value.length + type.length)),
  );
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
      <ValueHover key={subject} {...shown} />
    </div>,
    document.body,
  );
}
