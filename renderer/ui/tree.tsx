import { useVirtualizer } from '@tanstack/react-virtual';
import {
  type KeyboardEvent,
  type MouseEvent,
  type ReactNode,
  useEffect,
  useId,
  useRef,
  useState,
} from 'react';
import { type Point, below, isMenuKey } from './context-menu';
import { Icon } from './icon';

export const ROW_HEIGHT = 22;
const INDENT = 14;
const MENU_INDENT = 40;

export interface TreeRow {
  key: string;
  depth: number;
  /** Undefined for a row with no children. */
  expanded?: boolean;
}

export interface Modifiers {
  shiftKey: boolean;
  ctrlKey: boolean;
  metaKey: boolean;
}

interface Props<Row> {
  label: string;
  role?: 'tree' | 'treegrid';
  className?: string;
  rows: Row[];
  header?: ReactNode;
  render: (row: Row) => ReactNode;
  /** By default, the row that has the focus. */
  isSelected?: (row: Row) => boolean;
  /** The row that keys act on, for an owner that keeps track of it through `onPick`. */
  active?: string;
  /** A row to keep in sight. */
  reveal?: string;
  onToggle?: (row: Row) => void;
  /** A click, or an arrow key that lands on the row. */
  onPick?: (row: Row, by: 'pointer' | 'keyboard', modifiers: Modifiers) => void;
  /** A double click, or Enter. */
  onActivate?: (row: Row) => void;
  onMenu?: (row: Row, at: Point) => void;
  /** Returns whether it used the key. */
  onKey?: (row: Row, event: KeyboardEvent) => boolean;
  onVisible?: (first: number, last: number) => void;
}

export function Twisty({ row, onToggle }: { row: TreeRow; onToggle?: () => void }): ReactNode {
  const stop = (event: MouseEvent) => event.stopPropagation();
  if (row.expanded === undefined) return <span className="twisty" />;
  return (
    <span className="twisty" onDoubleClick={stop} onClick={(event) => (stop(event), onToggle?.())}>
      <Icon name={row.expanded ? 'chevron-down' : 'chevron-right'} />
    </span>
  );
}

/** A tree or tree grid over flat rows, of which only those in sight are drawn. */
export function Tree<Row extends TreeRow>(props: Props<Row>): ReactNode {
  const { rows, role = 'tree', header, reveal, onVisible } = props;
  const id = useId();
  const scroller = useRef<HTMLDivElement>(null);
  const [activeKey, setActiveKey] = useState<string>();
  const virtual = useVirtualizer({
    count: rows.length,
    getScrollElement: () => scroller.current,
    estimateSize: () => ROW_HEIGHT,
    scrollMargin: header ? ROW_HEIGHT : 0,
    scrollPaddingStart: header ? ROW_HEIGHT : 0,
    overscan: 8,
  });
  const items = virtual.getVirtualItems();
  const visited = rows.findIndex(({ key }) => key === (props.active ?? activeKey));
  const active = visited < 0 && props.isSelected ? rows.findIndex(props.isSelected) : visited;
  const revealed = reveal ? rows.findIndex(({ key }) => key === reveal) : -1;
  const [first = 0, last = 0] = [items[0]?.index, items.at(-1)?.index];

  useEffect(() => onVisible?.(first, last), [onVisible, first, last]);
  useEffect(() => {
    if (revealed >= 0) virtual.scrollToIndex(revealed);
  }, [virtual, reveal, revealed]);

  // When the dock splits a group, it moves the element, which scrolls it to the top with no event.
  useEffect(() => {
    const element = scroller.current!;
    const observer = new ResizeObserver(() => {
      if (element.scrollTop === 0) element.scrollTop = virtual.scrollOffset ?? 0;
    });
    observer.observe(element);
    return () => observer.disconnect();
  }, [virtual]);

  const moveTo = (index: number, event: KeyboardEvent) => {
    const target = Math.max(0, Math.min(rows.length - 1, index));
    if (!rows[target]) return;
    setActiveKey(rows[target].key);
    virtual.scrollToIndex(target);
    props.onPick?.(rows[target], 'keyboard', event);
  };

  const onKeyDown = (event: KeyboardEvent) => {
    if (event.target instanceof HTMLInputElement && event.target.type !== 'checkbox') return;
    if (event.target instanceof HTMLButtonElement && ['Enter', ' '].includes(event.key)) return;
    const row = rows[active];
    const page = Math.floor((scroller.current?.clientHeight ?? 0) / ROW_HEIGHT) - 1;
    const steps: Record<string, number> = {
      ArrowDown: 1,
      ArrowUp: -1,
      PageDown: page,
      PageUp: -page,
      Home: -Infinity,
      End: Infinity,
    };
    const step = steps[event.key];
    if (step) moveTo(active + step, event);
    else if (!row) return;
    else if (event.key === 'ArrowRight' && row.expanded === false) props.onToggle?.(row);
    else if (event.key === 'ArrowRight' && row.expanded) moveTo(active + 1, event);
    else if (event.key === 'ArrowLeft' && row.expanded) props.onToggle?.(row);
    else if (event.key === 'ArrowLeft' && row.depth > 0)
      moveTo(
        rows.findLastIndex(({ depth }, at) => at < active && depth < row.depth),
        event,
      );
    else if (event.key === 'Enter') props.onActivate?.(row);
    else if (isMenuKey(event)) {
      const drawn = document.getElementById(`${id}-${active}`);
      props.onMenu?.(row, below(drawn ?? scroller.current!, MENU_INDENT));
    } else if (!props.onKey?.(row, event)) return;
    event.preventDefault();
  };

  const isGrid = role === 'treegrid';
  return (
    <div
      ref={scroller}
      role={role}
      aria-label={props.label}
      aria-rowcount={isGrid ? rows.length + 1 : undefined}
      aria-activedescendant={active >= first && active <= last ? `${id}-${active}` : undefined}
      className={`tree ${props.className ?? ''}`}
      tabIndex={0}
      onKeyDown={onKeyDown}
    >
      {header && (
        <div role="row" aria-rowindex={1} className="tree-header">
          {header}
        </div>
      )}
      <div
        role={isGrid ? 'rowgroup' : 'none'}
        style={{ position: 'relative', height: rows.length * ROW_HEIGHT }}
      >
        {items.map(({ index }) => {
          const row = rows[index]!;
          return (
            <div
              key={row.key}
              id={`${id}-${index}`}
              role={isGrid ? 'row' : 'treeitem'}
              aria-level={row.depth + 1}
              aria-rowindex={isGrid ? index + 2 : undefined}
              aria-expanded={row.expanded}
              aria-selected={props.isSelected?.(row) ?? index === active}
              className={`tree-row ${index === active ? 'active' : ''}`}
              style={{
                top: index * ROW_HEIGHT,
                paddingLeft: isGrid ? undefined : 6 + row.depth * INDENT,
              }}
              onMouseDown={() => setActiveKey(row.key)}
              onClick={(event) => event.detail < 2 && props.onPick?.(row, 'pointer', event)}
              onDoubleClick={() => props.onActivate?.(row)}
              onContextMenu={(event) => props.onMenu?.(row, { x: event.clientX, y: event.clientY })}
            >
              {!isGrid && <Twisty row={row} onToggle={() => props.onToggle?.(row)} />}
              {props.render(row)}
            </div>
          );
        })}
      </div>
    </div>
  );
}
