import './memory.css';
import type { KeyboardEvent, ReactNode } from 'react';
import { CommandButton } from '../commands/command-button';
import { whyNot } from '../commands/run';
import { useSession } from '../store/session';
import { useStop } from '../store/use-stop';
import { BarSelect } from '../ui/bar-select';
import { Icon } from '../ui/icon';
import { IconButton } from '../ui/icon-button';
import { Empty } from '../ui/messages';
import { ExpressionInput } from './expression-input';
import { HexView } from './hex-view';
import { useMemoryView } from './memory-state';
import type { Notation } from './numbers';
import { SearchBar } from './search-bar';
import { useOrigin } from './use-memory';

const SIZES = { 1: '1 byte', 2: '2 bytes', 4: '4 bytes', 8: '8 bytes' };
const NOTATIONS = { hex: 'Hex', signed: 'Signed', unsigned: 'Unsigned', float: 'Float' };
const ORDERS = { little: 'Little-endian', big: 'Big-endian' };

function setUnit(notation: Notation, size: number): void {
  useMemoryView.setState({ unit: { notation, size } });
}

function beginSearch(): void {
  useMemoryView.setState({ isSearching: true });
  document.querySelector<HTMLInputElement>('.memory-search input')?.select();
}

function onKeyDown(event: KeyboardEvent): void {
  if (event.key.toLowerCase() !== 'f' || !(event.ctrlKey || event.metaKey)) return;
  event.preventDefault();
  beginSearch();
}

export function MemoryPanel(): ReactNode {
  const at = useStop();
  const { expression, offset, unit, order, showsText, isSearching } = useMemoryView();
  const { origin, error } = useOrigin(at, expression);
  const whenEmpty = !at
    ? 'Memory appears here when the program stops.'
    : expression
      ? error
      : 'Give an address, a pointer or a variable to see its bytes.';

  return (
    <div className="memory" onKeyDown={onKeyDown}>
      <div className="panel-bar">
        <ExpressionInput
          label="Memory address"
          placeholder="An address or an expression"
          value={expression}
          onSubmit={(typed) =>
            useMemoryView.setState({ expression: typed, offset: 0n, selection: undefined })
          }
        />
        <IconButton
          icon="discard"
          label="Back to the Address"
          shortcut="Ctrl+Home"
          disabledBecause={offset === 0n ? 'It is in the first row' : undefined}
          onPress={() => useMemoryView.setState({ offset: 0n })}
        />
        <span className="spacer" />
        <BarSelect
          label="Unit size"
          value={String(unit.size)}
          choices={unit.notation === 'float' ? { 4: SIZES[4], 8: SIZES[8] } : SIZES}
          onChange={(size) => setUnit(unit.notation, Number(size))}
        />
        <BarSelect
          label="Notation"
          value={unit.notation}
          choices={NOTATIONS}
          onChange={(notation) =>
            setUnit(notation, Math.max(unit.size, notation === 'float' ? 4 : 1))
          }
        />
        <BarSelect
          label="Byte order"
          value={order ?? (origin?.format.littleEndian === false ? 'big' : 'little')}
          choices={ORDERS}
          onChange={(chosen) => useMemoryView.setState({ order: chosen })}
        />
        <IconButton
          icon="case-sensitive"
          label={showsText ? 'Hide ASCII' : 'Show ASCII'}
          className={showsText ? 'on' : ''}
          onPress={() => useMemoryView.setState({ showsText: !showsText })}
        />
      </div>
      {origin && isSearching && <SearchBar at={at} origin={origin} />}
      {origin && error && (
        <div className="banner" role="note">
          <Icon name="warning" />
          <span className="clip" title={error}>
            This is where {expression} last pointed. {error}
          </span>
        </div>
      )}
      <div className="memory-body">
        {origin ? (
          <HexView at={at} origin={origin} />
        ) : (
          whenEmpty && <Empty icon="file-binary">{whenEmpty}</Empty>
        )}
      </div>
    </div>
  );
}

export function MemoryActions(): ReactNode {
  const disabledBecause = useSession(() => whyNot('dumpMemory'));
  return (
    <>
      <IconButton
        icon="search"
        label="Find in Memory"
        shortcut="Ctrl+F"
        disabledBecause={disabledBecause}
        onPress={beginSearch}
      />
      <CommandButton command="showMemoryMap" />
      <CommandButton command="dumpMemory" />
      <CommandButton command="restoreMemory" />
    </>
  );
}
