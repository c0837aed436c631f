import type { Frame, FramePage, FrameRef } from '../model/execution';
import type { Variable } from '../model/variables';
import { type Lines, type Meaning, SourceNames } from './source-names';

/** An expression such as `a.b[i]`, and where it starts in a source. */
export interface Hovered {
  expression: string;
  path: string;
  line: number;
  column: number;
}

/** What a hover asks of a stop. */
export interface HoverStop {
  threadId: number;
  selected: Frame;
  /** The top of the thread's stack. */
  frames(count: number): Promise<FramePage>;
  locals(frame: FrameRef): Promise<Variable[]>;
  evaluate(frame: FrameRef, expression: string): Promise<Variable>;
  expressionOf(variable: Variable): Promise<string>;
}

/** The names that start an operand, and are not the start of `a::b`. */
const ROOTS = /(?<![\w$]|\.|->|::)[A-Za-z_]\w*(?!\w|::)/g;

const CALLERS_SEARCHED = 50;

const covers = ({ first, last }: Lines, line = 0) => first <= line && line <= last;

interface Scope {
  frame: Frame;
  locals: Variable[];
  /** Whether the frame is a call of the function that is hovered in. */
  isOwn: boolean;
  path: string;
  names: SourceNames;
}

/** What a name stands for: a local, the ways to write anything else, or nothing that exists now. */
function resolve(name: string, meaning: Meaning, scope: Scope): Variable | string[] {
  const { frame, locals, isOwn, path, names } = scope;
  const { declaration } = meaning;
  const namesakes = locals.filter((local) => local.name === name);
  const hasThis = locals.some((local) => local.name === 'this');
  const isInReach = !!declaration && frame.file === path && covers(declaration, frame.line);
  if (declaration?.kind === 'local') {
    const local = namesakes.find(({ line }) => line === declaration.line);
    // A lambda has its own copy of what it captures, and an edit may have moved the lines.
    const isOuter = ({ line = 0 }) => line < declaration.line && names.isOnLine(name, line);
    return !isOwn ? [] : (local ?? (isInReach && !namesakes.some(isOuter) ? [name] : []));
  }
  if (declaration?.kind === 'member') {
    const isInClass = hasThis && isInReach && (isOwn || !meaning.function);
    return isInClass ? [`this->${name}`, name].slice(0, namesakes.length > 0 ? 1 : 2) : [];
  }
  if (name === 'this' || name === 'self') return isOwn ? [name] : [];
  if (isOwn && !declaration) {
    const isElsewhere = ({ line }: Variable) => !line || !covers(meaning.function!, line);
    if (namesakes.every(isElsewhere)) return [name];
    return [...(hasThis ? [`this->${name}`] : []), `::${name}`];
  }
  const isHidden = namesakes.length > 0 || (hasThis && !isOwn);
  const isOtherFiles = declaration?.kind === 'file' && frame.file !== path;
  return [
    ...(isOtherFiles ? [`'${path.replace(/.*\//, '')}'::${name}`] : []),
    isHidden ? `::${name}` : name,
  ];
}

/**
 * The value that an expression has where it is written. A name means the variable that it is
 * declared as there, in the nearest call of that function. Undefined if that does not exist now.
 */
export async function hoveredValue(
  { expression, path, line, column }: Hovered,
  source: string,
  stop: HoverStop,
): Promise<Variable | undefined> {
  const { threadId, selected } = stop;
  const names = SourceNames.of(path, source);
  if (!names) return stop.evaluate({ threadId, level: selected.level }, expression);
  const own = names.functionAt(line, column);
  const isOwn = (frame: Frame) => !!own && frame.file === path && covers(own, frame.line);
  const frame =
    (own && !isOwn(selected) && (await stop.frames(CALLERS_SEARCHED)).frames.find(isOwn)) ||
    selected;
  const ref = { threadId, level: frame.level };
  const scope = { frame, path, names, isOwn: isOwn(frame), locals: await stop.locals(ref) };

  let written = expression;
  for (const { 0: name, index } of [...expression.matchAll(ROOTS)].reverse()) {
    const lines = scope.locals.flatMap((local) =>
      scope.isOwn && local.name === name ? (local.line ?? []) : [],
    );
    const meaning = names.meaningAt(line, column + index, lines);
    const found = meaning ? resolve(name, meaning, scope) : [];
    let spelling: string | undefined;
    if (Array.isArray(found)) {
      for (const [at, each] of found.entries()) {
        spelling = each;
        if (at < found.length - 1 && (await stop.evaluate(ref, each)).problem !== 'unreadable')
          break;
      }
    } else if (name === expression) {
      return { ...found, shadowed: false };
    } else {
      spelling = found.shadowed ? `(${await stop.expressionOf(found)})` : name;
    }
    if (!spelling) return undefined;
    written = written.slice(0, index) + spelling + written.slice(index + name.length);
  }
  return { ...(await stop.evaluate(ref, written)), name: expression };
}
