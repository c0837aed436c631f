import type { Instruction } from '../../app/model/code';
import type { Label } from '../../app/model/labels';
import type { TreeRow } from '../ui/tree';

/** Every row but an instruction's is a heading for the instruction that it carries. */
export interface CodeRow extends TreeRow {
  kind: 'function' | 'label' | 'source' | 'instruction';
  instruction: Instruction;
  /** Of a label, or of a line of source. */
  text?: string;
  /** Set on the first row of each source line, which is an instruction's if there is no text. */
  showsPlace?: boolean;
}

/** @param sources The lines of each file. Without it, instructions are shown alone. */
export function codeRows(
  instructions: Instruction[],
  labels: Label[],
  sources?: Map<string, string[]>,
): CodeRow[] {
  const labelled = new Map(labels.map(({ address, name }) => [address, name]));
  const rows: CodeRow[] = [];
  for (const [at, instruction] of instructions.entries()) {
    const { address, file, line = 0, function: name, offset } = instruction;
    const add = (kind: CodeRow['kind'], text?: string, showsPlace?: boolean) =>
      rows.push({ kind, key: `${kind} ${address}`, depth: 0, instruction, text, showsPlace });
    const previous = instructions[at - 1];
    const entersFunction = !!name && (offset === 0 || name !== previous?.function);
    const entersLine =
      !!file && !!sources && (entersFunction || file !== previous?.file || line !== previous.line);
    const source = entersLine ? sources.get(file)?.[line - 1] : undefined;
    if (entersFunction) add('function');
    if (labelled.has(address)) add('label', labelled.get(address));
    if (source !== undefined) add('source', source, true);
    add('instruction', undefined, entersLine && source === undefined);
  }
  return rows;
}

export function rowOfAddress(rows: CodeRow[], address: string | undefined): number {
  return rows.findIndex(
    ({ kind, instruction }) => kind === 'instruction' && instruction.address === address,
  );
}
