import { Cursor } from '../binary/cursor';
import type { ElfFile } from './elf-file';
import type { Section } from './headers';
import { SymbolTable, contains, type ElfSymbol } from './symbols';

const STUB_SECTIONS = ['.plt', '.plt.sec', '.plt.got', '.iplt'];

/** The section of stubs, through which the file calls libraries, that the address lies in. */
export function pltSectionAt(file: ElfFile, address: bigint): Section | undefined {
  return file.sections.find(
    (section) => STUB_SECTIONS.includes(section.name) && contains(section, address),
  );
}

/** The symbol index of each stub. Stubs come in the order of the slots that they jump through. */
function stubSymbols(file: ElfFile): number[] {
  const { addressSize } = file;
  const withAddends = file.sectionBytes('.rela.plt');
  const relocations = withAddends ?? file.sectionBytes('.rel.plt');
  if (!relocations) return [];
  const entrySize = addressSize * (withAddends ? 3 : 2);
  const stubs: { slot: number; symbol: number }[] = [];
  for (const cursor = new Cursor(relocations, file.littleEndian); cursor.remaining >= entrySize;) {
    const entry = cursor.sub(entrySize);
    const slot = entry.number(addressSize);
    const symbol = Number(entry.unsigned(addressSize) >> (addressSize === 8 ? 32n : 8n));
    stubs.push({ slot, symbol });
  }
  return stubs.sort((a, b) => a.slot - b.slot).map(({ symbol }) => symbol);
}

/** Makes up a symbol such as `puts@plt`, as the linker leaves stubs unnamed. */
export function pltSymbolAt(
  file: ElfFile,
  address: bigint,
  { headerSize, entrySize }: { headerSize: number; entrySize: number },
): ElfSymbol | undefined {
  const section = pltSectionAt(file, address);
  if (section?.name !== '.plt' && section?.name !== '.plt.sec') return undefined;
  const first = section.address + BigInt(section.name === '.plt' ? headerSize : 0);
  const index = Math.floor(Number(address - first) / entrySize);
  const symbol = stubSymbols(file)[index];
  const name = symbol && SymbolTable.of(file, '.dynsym')?.nameOf(symbol);
  if (!name) return undefined;
  return {
    name: `${name}@plt`,
    address: first + BigInt(index * entrySize),
    size: entrySize,
    isFunction: true,
  };
}
