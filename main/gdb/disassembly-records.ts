import { shortAddress } from '../../app/describe-stop';
import type { Instruction, Operand } from '../../app/model/code';
import { readableName } from '../../native/demangle/demangle';
import { numberOf, textOf, tuplesOf } from './mi/fields';
import type { MiTuple } from './mi/parser';

const CONDITION = '(eq|ne|cs|cc|hs|lo|mi|pl|vs|vc|hi|ls|ge|lt|gt|le)';
/** x86, ARM, AArch64 and RISC-V. */
const BRANCH = new RegExp(
  `^(\\w+ )?(call\\w?|j\\w+|loop\\w*|xbegin|b(l|lx)?\\.?${CONDITION}?[uz]?(\\.[nw])?|[ct]bn?z)(,p[nt])?\\s`,
);
const WITH_SYMBOL = /(0x[\da-f]+) <(.+?)(?:\+(\d+))?>(?=\)?$)/;
/** A direct branch ends with its target, and a comment is where gdb works an address out. */
const BARE_TARGET = /(?<=^[^([*]*[\s,])0x[\da-f]+(?=\s*(?:\/\/.*)?$)/;
const BARE_COMMENT = /(?<=\s[#@;] \(?)0x[\da-f]+(?=\)?$)/;

function withTarget(printed: string): Pick<Instruction, 'text' | 'target'> {
  const isInComment = (index: number) => /\s[#@;] /.test(printed.slice(0, index));
  const branches = BRANCH.test(printed);
  const named = WITH_SYMBOL.exec(printed.replace(/\s*\/\/ b\..*$/, ''));
  const isMemoryComment = /[([]\W?(rip|pc)\b/.test(printed);
  const bare =
    (isMemoryComment ? BARE_COMMENT.exec(printed) : null) ??
    (branches ? BARE_TARGET.exec(printed) : null);
  const match = named ?? bare;
  if (!match) return { text: printed };

  const address = shortAddress(named?.[1] ?? match[0]);
  const symbol = named ? readableName(named[2]!) : undefined;
  const offset = Number(named?.[3] ?? 0);
  const shown = symbol ? `${address} <${symbol}${offset ? `+${offset}` : ''}>` : address;
  const { index } = match;
  const target: Operand = {
    address,
    symbol,
    offset,
    isBranch: branches && !isInComment(index),
    span: [index, index + shown.length],
  };
  return { text: printed.slice(0, index) + shown + printed.slice(index + match[0].length), target };
}

function parseInstruction(record: MiTuple, source: MiTuple): Instruction {
  const bytes = textOf(record, 'opcodes') ?? '';
  const name = textOf(record, 'func-name');
  const line = numberOf(source, 'line') || undefined;
  return {
    address: shortAddress(textOf(record, 'address') ?? '0x0'),
    size: Math.max(1, bytes.replaceAll(' ', '').length / 2),
    bytes,
    ...withTarget((textOf(record, 'inst') ?? '').replaceAll('\t', ' ').trim()),
    function: name && readableName(name),
    offset: name ? numberOf(record, 'offset') : undefined,
    file: line ? (textOf(source, 'fullname') ?? textOf(source, 'file')) : undefined,
    line,
  };
}

/** Reads the reply to `-data-disassemble`, which groups instructions by line only if it can. */
export function parseInstructions(data: MiTuple): Instruction[] {
  return tuplesOf(data, 'asm_insns').flatMap((entry) =>
    entry.address
      ? parseInstruction(entry, {})
      : tuplesOf(entry, 'line_asm_insn').map((record) => parseInstruction(record, entry)),
  );
}
