import { type MemoryRegion, hexAddress, sizeText } from '../../app/model/machine';

const tidy = (address: string) => hexAddress(BigInt(address));

/** Reads `info proc mappings`. Before gdb 12 it has no permissions. */
export function parseMappings(output: string): MemoryRegion[] {
  const rows = /^ *(0x\w+) +(0x\w+) +0x\w+ +(0x\w+)(?: +([r-][w-][x-])([ps]))? *(.*)$/gm;
  return [...output.matchAll(rows)].map(([, start, end, offset, permissions, sharing, name]) => ({
    start: tidy(start!),
    end: tidy(end!),
    permissions,
    name: name?.trimEnd() || undefined,
    attributes: sharing ? [sharing === 's' ? 'shared' : 'private'] : [],
    offset: name?.startsWith('/') ? tidy(offset!) : undefined,
  }));
}

const ACCESS: Record<string, string> = { rw: 'rw-', ro: 'r--', wo: '-w-', flash: 'r--' };

/** Reads `info mem`: the map that a debug probe supplies, or that `mem` commands made. */
export function parseMemoryAttributes(output: string): MemoryRegion[] {
  const rows =
    /^\d+ +y\s+(0x\w+) +(0x\w+) +(\w+)(?: blocksize (0x\w+))?(?: (8|16|32|64)\b)? *(.*)$/gm;
  return [...output.matchAll(rows)].map(([, start, end, access = '', block, width, cache]) => ({
    start: tidy(start!),
    end: tidy(end!),
    permissions: ACCESS[access],
    attributes: [
      block && `flash in blocks of ${sizeText(BigInt(block))}`,
      width && `${width}-bit access`,
      cache?.includes('nocache') ? 'not cached' : 'cached',
    ].filter((attribute): attribute is string => !!attribute),
  }));
}

/** Reads `maint info sections`, for a target that has no map but its program's. */
export function parseSections(output: string): MemoryRegion[] {
  const rows = /(0x\w+)->(0x\w+) at 0x\w+: (\S+) (ALLOC.*)$/gm;
  return [...output.matchAll(rows)]
    .filter(([, start, end, name]) => start !== end && name !== '.tbss')
    .map(([, start, end, name, flags = '']) => ({
      start: tidy(start!),
      end: tidy(end!),
      permissions: `r${flags.includes('READONLY') ? '-' : 'w'}${flags.includes('CODE') ? 'x' : '-'}`,
      name,
      attributes: ['section'],
    }));
}
