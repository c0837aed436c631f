import { Cursor } from '../binary/cursor';
import type { ThreadNotes } from './architecture';
import { NoteType } from './linux-notes';

/** Linux keeps XCR0, the set of components that the processor has, in bytes left to software. */
const ENABLED_OFFSET = 464;
const IN_USE_OFFSET = 512;
const HEADER_END = 576;
const LAYOUT_ENTRY_SIZE = 16;

const COMPONENTS = [
  { area: 'ymmHigh', bit: 2, size: 256, intel: 576, amd: 576 },
  { area: 'bounds', bit: 3, size: 64, intel: 960, amd: 960 },
  { area: 'boundsControl', bit: 4, size: 16, intel: 1024, amd: 1024 },
  { area: 'masks', bit: 5, size: 64, intel: 1088, amd: 832 },
  { area: 'zmmHigh', bit: 6, size: 512, intel: 1152, amd: 896 },
  { area: 'zmm16', bit: 7, size: 1024, intel: 1664, amd: 1408 },
  { area: 'protectionKeys', bit: 9, size: 4, intel: 2688, amd: 2432 },
];

/** AMD leaves no gap for MPX. Before Linux 6.12 recorded the layout, only the size shows that. */
const AMD_SIZES = [2432, 2440];

function recordedOffsets(layout: Uint8Array | undefined): Map<number, number> {
  const offsets = new Map<number, number>();
  for (const cursor = layout && new Cursor(layout); cursor;) {
    if (cursor.remaining < LAYOUT_ENTRY_SIZE) break;
    const entry = cursor.sub(LAYOUT_ENTRY_SIZE);
    const bit = entry.u32();
    entry.skip(4);
    offsets.set(bit, entry.u32());
  }
  return offsets;
}

/** The components past x87 and SSE. One that is not in use reads as zeros, whatever was stored. */
export function xsaveAreas(notes: ThreadNotes): Record<string, Uint8Array> {
  const xsave = notes.get(NoteType.xsave);
  if (!xsave || xsave.length < HEADER_END) return {};
  const enabled = new Cursor(xsave, true, ENABLED_OFFSET).u32();
  const inUse = new Cursor(xsave, true, IN_USE_OFFSET).u32();
  const offsets = recordedOffsets(notes.get(NoteType.xsaveLayout));
  const areas: Record<string, Uint8Array> = {};
  for (const { area, bit, size, intel, amd } of COMPONENTS) {
    if (!(enabled & (1 << bit))) continue;
    const offset = offsets.get(bit) ?? (AMD_SIZES.includes(xsave.length) ? amd : intel);
    areas[area] = inUse & (1 << bit) ? xsave.subarray(offset, offset + size) : new Uint8Array(size);
  }
  return areas;
}
