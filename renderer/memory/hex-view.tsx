import {
  type KeyboardEvent,
  type MouseEvent,
  type ReactNode,
  type WheelEvent,
  useEffect,
  useId,
  useRef,
  useState,
} from 'react';
import { messageOf } from '../../app/errors';
import { useLabelAt } from '../labels/labels';
import { showError, showHint } from '../store/messages';
import { reportFailure } from '../store/requests';
import { useSession } from '../store/session';
import { type At, useWhyReadOnly } from '../store/use-stop';
import { type Point, below, isMenuKey, showMenu } from '../ui/context-menu';
import { CursorLine } from './cursor-line';
import { copySelection, hexMenu, paste, writeBytes } from './hex-editing';
import { useSize } from '../ui/use-size';
import { ROW_HEIGHT, clamp, layOut } from './hex-layout';
import { HexRow, type Sheet, cellId } from './hex-row';
import { spanOf, useMemoryView } from './memory-state';
import { bytesOf, parseNumber } from './numbers';
import { type Origin, useBytes } from './use-memory';

/** A window on the whole address space. That is too long for a scroll bar, so it has none. */
export function HexView({ at, origin }: { at: At | undefined; origin: Origin }): ReactNode {
  const view = useMemoryView();
  const { unit, selection, showsText } = view;
  const labels = useSession((state) => state.labels);
  const readOnly = useWhyReadOnly();
  const [grid, size] = useSize();
  const [draft, setDraft] = useState<string>();
  const wheeled = useRef(0);

  const layout = layOut({ ...view, size, origin, hasLabels: labels.length > 0 });
  const { top, end, rowBytes, rowCount, wholeRows, lastAddress } = layout;
  const side = showsText ? view.side : 'numbers';
  const stride = side === 'text' ? 1 : unit.size;
  const span = selection && spanOf(selection, stride);
  const unitStart = (address: bigint) => address - ((address - top) & BigInt(unit.size - 1));
  const sheet: Sheet = {
    ...{ id: useId(), bytes: useBytes(at, top, end), labelAt: useLabelAt() },
    ...{ unit, rowBytes, showsText, addressDigits: layout.addressDigits },
    littleEndian: view.order ? view.order === 'little' : origin.format.littleEndian,
    selected: span && { start: span.start, end: span.start + BigInt(span.length) },
    cursor: selection && {
      address: side === 'text' ? selection.cursor : unitStart(selection.cursor),
      side,
      draft,
    },
    labelStarts: new Map(
      labels.flatMap(({ address, name }) => (address ? [[BigInt(address), name]] : [])),
    ),
  };
  const cursor = sheet.cursor?.address;

  const scroll = (rows: number) =>
    useMemoryView.setState(({ offset }) => ({
      offset:
        layout.limit(layout.limit(origin.address + offset) + BigInt(rows * rowBytes)) -
        origin.address,
    }));
  const moveTo = (wanted: bigint, extend: boolean) => {
    const address = clamp(wanted, 0n, lastAddress);
    const row = Math.floor(Number(address - top) / rowBytes);
    scroll(row < 0 ? row : Math.max(0, row - wholeRows + 1));
    const anchor = extend && selection ? selection.anchor : address;
    useMemoryView.setState({ selection: { anchor, cursor: address } });
    setDraft(undefined);
  };
  const write = (address: bigint, bytes: () => Uint8Array) => {
    try {
      reportFailure(writeBytes(address, bytes()));
      moveTo(address + BigInt(bytes().length), false);
    } catch (error) {
      showError(messageOf(error));
    }
  };
  const commit = (address: bigint, text: string) =>
    write(address, () => bytesOf(parseNumber(text, unit), unit.size, sheet.littleEndian));
  const type = (address: bigint, key: string) => {
    const isHex = unit.notation === 'hex';
    const text = (draft ?? '') + key;
    if (readOnly) showHint(`Memory cannot be edited: ${readOnly.toLowerCase()}`);
    else if (side === 'text') write(address, () => new TextEncoder().encode(key));
    else if (!(isHex ? /[\da-f]/i : /[\w.+-]/).test(key)) return;
    else if (isHex && text.length === unit.size * 2) commit(address, text);
    else setDraft(text);
  };
  const openMenu = (point: Point) => showMenu(point, hexMenu(sheet, origin.format.addressSize));

  const onKeyDown = (event: KeyboardEvent) => {
    const { key, shiftKey, altKey } = event;
    const withControl = event.ctrlKey || event.metaKey;
    const isInSight = cursor !== undefined && cursor >= top && cursor < end;
    const column = isInSight ? Number(cursor - top) % rowBytes : 0;
    const page = { PageUp: -wholeRows, PageDown: wholeRows }[key];
    const step = {
      ...{ ArrowLeft: -stride, ArrowRight: stride, ArrowUp: -rowBytes, ArrowDown: rowBytes },
      ...{ Home: -column, End: rowBytes - stride - column },
    }[key];
    if (withControl && key === 'c') reportFailure(copySelection(sheet, side));
    else if (withControl && key === 'Home') useMemoryView.setState({ offset: 0n });
    else if (withControl && /^Arrow(Left|Right)$/.test(key))
      useMemoryView.setState({ side: key === 'ArrowLeft' ? 'numbers' : 'text' });
    else if (withControl || altKey) return;
    else if (page) {
      if (isInSight) moveTo(cursor + BigInt(page * rowBytes), shiftKey);
      useMemoryView.setState({
        offset: layout.limit(top + BigInt(page * rowBytes)) - origin.address,
      });
    } else if (step !== undefined) moveTo(isInSight ? cursor + BigInt(step) : top, shiftKey);
    else if (isMenuKey(event)) {
      const cell = isInSight && document.getElementById(cellId(sheet, unitStart(cursor)));
      openMenu(below(cell || grid.current!.firstElementChild!));
    } else if (!isInSight) return;
    else if (key === 'Enter' && draft) commit(cursor, draft);
    else if (key === 'Escape' && draft) setDraft(undefined);
    else if (key === 'Backspace') setDraft(draft?.slice(0, -1) || undefined);
    else if (key.length === 1) type(cursor, key);
    else return;
    event.preventDefault();
  };
  const onMouse = ({ target, type: kind, buttons, shiftKey }: MouseEvent) => {
    const cell = (target as HTMLElement).closest<HTMLElement>('[data-address]');
    const isPress = kind === 'mousedown';
    if (!cell || (!isPress && (buttons !== 1 || document.activeElement !== grid.current))) return;
    if (buttons === 2 && cell.classList.contains('selected')) return;
    if (isPress) useMemoryView.setState({ side: cell.closest('.hex-text') ? 'text' : 'numbers' });
    const address = BigInt(cell.dataset.address!);
    const anchor = selection && (shiftKey || !isPress) ? selection.anchor : address;
    useMemoryView.setState({ selection: { anchor, cursor: address } });
    setDraft(undefined);
  };
  const onWheel = ({ deltaY }: WheelEvent) => {
    const rows = Math.trunc((wheeled.current += deltaY) / ROW_HEIGHT);
    wheeled.current -= rows * ROW_HEIGHT;
    if (rows) scroll(rows);
  };

  // The browser sends a paste to where the text selection is, which is never in this grid.
  useEffect(() => {
    const onPaste = (event: ClipboardEvent) => {
      if (document.activeElement !== grid.current) return;
      event.stopPropagation();
      event.preventDefault();
      reportFailure(paste(sheet, event.clipboardData?.getData('text') ?? ''));
    };
    window.addEventListener('paste', onPaste, true);
    return () => window.removeEventListener('paste', onPaste, true);
  });

  const isCursorShown = cursor !== undefined && cursor >= top && cursor < end;
  return (
    <>
      <div
        ref={grid}
        role="grid"
        aria-label="Memory"
        aria-readonly={!!readOnly}
        aria-multiselectable
        aria-activedescendant={isCursorShown ? cellId(sheet, unitStart(cursor)) : undefined}
        className={`hex-view code ${at ? '' : 'outdated'}`}
        tabIndex={0}
        onKeyDown={onKeyDown}
        onMouseDown={onMouse}
        onMouseOver={onMouse}
        onWheel={onWheel}
        onBlur={() => setDraft(undefined)}
        onContextMenu={({ clientX: x, clientY: y }) => openMenu({ x, y })}
      >
        {Array.from({ length: rowCount }, (_, row) => (
          <HexRow key={row} sheet={sheet} start={top + BigInt(row * rowBytes)} />
        ))}
      </div>
      <CursorLine sheet={sheet} top={top} isEditable={!readOnly} />
    </>
  );
}
