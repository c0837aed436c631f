import { XMLParser } from 'fast-xml-parser';
import type { Architecture, RegisterInfo } from '../arch/architecture';

export interface RegisterSlot extends RegisterInfo {
  /** Within a frame's register block. */
  offset: number;
}

interface XmlRegister {
  name?: string;
  bitsize?: string;
  regnum?: string;
}

type Described = [name: string, size: number];

/** In the order of the block. The parser fetches nothing, and expands no entity. */
function describedRegisters(xml: string): Described[] {
  const parser = new XMLParser({
    ignoreAttributes: false,
    attributeNamePrefix: '',
    processEntities: false,
    isArray: (name) => name === 'feature' || name === 'reg',
  });
  try {
    const { target } = parser.parse(xml) as { target?: { feature?: { reg?: XmlRegister[] }[] } };
    let next = 0;
    return (target?.feature ?? [])
      .flatMap(({ reg = [] }) => reg)
      .map(({ name = '', bitsize, regnum }) => {
        next = Number(regnum ?? next) + 1;
        return { name, size: Math.max(0, Number(bitsize) >> 3), order: next };
      })
      .sort((a, b) => a.order - b.order)
      .map(({ name, size }) => [name, size]);
  } catch {
    return [];
  }
}

/** What follows `rip` on every x86-64 target. The gap has the segment and x87 registers. */
const X86_64_REST: Described[] = [
  ['eflags', 4],
  ['', 136],
  ...Array.from({ length: 16 }, (_, at): Described => [`xmm${at}`, 16]),
];

/** For a gdb built without XML. Every target of an architecture begins with its integer registers, in gdb's order. */
function usualRegisters({ name, registers, pc }: Architecture): Described[] {
  const integers = registers.filter(({ dwarfNumber }) => dwarfNumber <= pc);
  const first = name === 'x86-64' ? 'rax rbx rcx rdx rsi rdi rbp rsp'.split(' ') : [];
  const usual = integers.map((each, at): Described => [first[at] ?? each.name, each.size]);
  return name === 'x86-64' ? [...usual, ...X86_64_REST] : usual;
}

/** Where each register that the engine knows lies in a register block, by DWARF number. */
export function registerLayout(
  architecture: Architecture,
  targetXml: string,
  blockSize: number,
): Map<number, RegisterSlot> {
  const described = describedRegisters(targetXml);
  const known = new Map(architecture.registers.map((register) => [register.name, register]));
  const slots = new Map<number, RegisterSlot>();
  let offset = 0;
  for (const [name, size] of described.length > 0 ? described : usualRegisters(architecture)) {
    const register = known.get(name);
    if (register && size > 0 && size <= 64 && offset + size <= blockSize)
      slots.set(register.dwarfNumber, { ...register, offset, size });
    offset += size;
  }
  return slots;
}
