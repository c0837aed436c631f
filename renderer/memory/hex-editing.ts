import { UserError } from '../../app/errors';
import { hexAddress } from '../../app/model/machine';
import { watchpointEntries } from '../breakpoints/editing';
import { showDisassemblyAt } from '../disassembly/navigation';
import { labelEntries } from '../labels/labels';
import { request } from '../store/requests';
import { currentStop } from '../store/use-stop';
import { copyText } from '../ui/clipboard';
import type { MenuEntry } from '../ui/context-menu';
import { dumpMemory, showInMemory } from './actions';
import { type Sheet, characterOf } from './hex-row';
import { useMemoryView } from './memory-state';
import { bitsOf, numberText, parseBytes } from './numbers';
import { bytesAt } from './use-memory';

const MOST_COPIED = 1 << 16;

let lastWrite: Promise<unknown> = Promise.resolve();

/** Each write starts a new generation, so one that is typed meanwhile must wait its turn. */
export function writeBytes(address: bigint, bytes: Uint8Array): Promise<void> {
  const write = lastWrite.then(() =>
    request('writeMemory', { ...currentStop(), address: hexAddress(address), bytes }),
  );
  lastWrite = write.catch(() => {});
  return write;
}

export async function paste({ cursor }: Sheet, text: string): Promise<void> {
  if (!cursor) return;
  const bytes = cursor.side === 'text' ? new TextEncoder().encode(text) : parseBytes(text);
  await writeBytes(cursor.address, bytes);
}

/** The selection may reach beyond the rows on show, so it is read afresh. */
export async function copySelection(sheet: Sheet, as: 'numbers' | 'text' | 'array'): Promise<void> {
  const { selected, unit, littleEndian } = sheet;
  if (!selected) return;
  const length = Number(selected.end - selected.start);
  if (length > MOST_COPIED)
    throw new UserError('Up to 64 kB can be copied. Use Dump to File for more.');
  const address = hexAddress(selected.start);
  const runs = await request('readMemory', { ...currentStop(), address, length });
  const bytes = runs.flatMap((run) => [...run.bytes]);
  if (bytes.length < length) throw new UserError('Part of the selection cannot be read.');
  if (as === 'text') return copyText(bytes.map(characterOf).join(''));
  const units = Array.from({ length: Math.floor(length / unit.size) }, (_, at) =>
    numberText(bitsOf(bytes.slice(at * unit.size, (at + 1) * unit.size), littleEndian), unit),
  );
  const prefix = unit.notation === 'hex' ? '0x' : '';
  return copyText(as === 'array' ? `{${prefix}${units.join(`, ${prefix}`)}}` : units.join(' '));
}

export function hexMenu(sheet: Sheet, addressSize: number): (MenuEntry | false)[][] {
  const { selected, cursor, bytes, littleEndian, showsText } = sheet;
  if (!selected || !cursor) return [];
  const address = hexAddress(selected.start);
  const length = selected.end - selected.start;
  const pointer = bytesAt(bytes, selected.start, addressSize);
  const target = pointer && hexAddress(bitsOf(pointer, littleEndian));
  const other = cursor.side === 'text' ? 'numbers' : 'text';
  return [
    [
      { label: 'Copy', shortcut: 'Ctrl+C', run: () => copySelection(sheet, 'numbers') },
      { label: 'Copy as Text', run: () => copySelection(sheet, 'text') },
      { label: 'Copy as C Array', run: () => copySelection(sheet, 'array') },
      { label: 'Copy Address', run: () => copyText(address) },
    ],
    [
      {
        label: 'Follow Pointer',
        shortcut: target,
        disabledBecause: target ? undefined : 'Cannot be read',
        run: () => showInMemory(target!),
      },
      showsText && {
        label: other === 'text' ? 'Move to the Text' : 'Move to the Numbers',
        shortcut: other === 'text' ? 'Ctrl+Right' : 'Ctrl+Left',
        run: () => useMemoryView.setState({ side: other }),
      },
      { label: 'Dump to File…', run: () => dumpMemory({ start: address, end: `+${length}` }) },
    ],
    [
      { label: 'Show in Disassembly', run: () => showDisassemblyAt(address) },
      ...labelEntries(address),
    ],
    // The last of these watches a location, which an address already is.
    watchpointEntries(() => Promise.resolve(`*(unsigned char (*)[${length}]) ${address}`)).slice(
      0,
      -1,
    ),
  ];
}
