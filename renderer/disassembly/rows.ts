import type { Instruction } from '../../app/model/code';
import type { Label } from '../../app/model/labels';
import type { TreeRow } from '../ui/tree';

/** Every row but an instruction's is a heading for the instruction that it carries. */
export interface CodeRow extends TreeRow {
  kind: 'function' | 'label' | 'source' | 'instruction';
  instruction: Instruction;
  label?: string;
}

export function codeRows(
  instructions: Instruction[],
  labels: Label[],
  withSource: boolean,
): CodeRow[] {
  const labelled = new Map(labels.map(({ address, name }) => [address, name]));
  return instructions.flatMap((instruction, at) => {
    const { address, file, line } = instruction;
    const previous = instructions[at - 1];
    const label = labelled.get(address);
    const entersFunction =
      !!instruction.function &&
      (instruction.offset === 0 || instruction.function !== previous?.function);
    const entersLine =
      withSource && !!file && (entersFunction || file !== previous?.file || line !== previous.line);
    const kinds = [
      entersFunction && 'function',
      label && 'label',
      entersLine && 'source',
      'instruction',
    ] as const;
    return kinds.flatMap((kind) =>
      kind ? { kind, key: `${kind} ${address}`, depth: 0, instruction, label } : [],
    );
  });
}

export function rowOfAddress(rows: CodeRow[], address: string | undefined): number {
  return rows.findIndex(
    ({ kind, instruction }) => kind === 'instruction' && instruction.address === address,
  );
}
