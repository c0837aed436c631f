import type { Disassembler, Instruction } from '../../app/model/code';
import type { Frame } from '../../app/model/execution';
import type { FirmwareClient } from './firmware-client';
import type { Overview } from './firmware-service';
import { withOverrides } from './overrides';

/** One of gdb's frames, as the native engine would call it. */
export async function properlyNamed(
  client: FirmwareClient,
  frame: Frame | undefined,
  halt: Overview | undefined,
): Promise<Frame | undefined> {
  if (frame?.level === 0 && halt?.isOutside) return { ...frame, outsideElf: true };
  if (!frame?.function || !halt?.inHandler) return frame;
  const address = BigInt(frame.pc) - (frame.level > 0 ? 1n : 0n);
  const places = [{ address, name: frame.function }];
  const [name = frame.function] = await client.properNames(places).catch(() => []);
  return { ...frame, function: name };
}

function renamed(instruction: Instruction, own: string, symbol: string): Instruction {
  const { text, target } = instruction;
  const named = { ...instruction, function: own || undefined };
  if (!target?.symbol || symbol === target.symbol) return named;
  const [start, end] = target.span;
  const operand = text.slice(start, end).replace(target.symbol, () => symbol);
  return {
    ...named,
    text: text.slice(0, start) + operand + text.slice(end),
    target: { ...target, symbol, span: [start, start + operand.length] },
  };
}

/** gdb's disassembly, with a default handler under its own name. */
export function properlyNamedCode<Code extends Disassembler>(client: FirmwareClient, code: Code) {
  const read: Disassembler['read'] = async (...range) => {
    const instructions = await code.read(...range);
    const places = instructions.flatMap(({ address, function: name = '', target }) => [
      { address: BigInt(address), name },
      { address: BigInt(target?.address ?? 0), name: target?.symbol ?? '' },
    ]);
    const names = await client.properNames(places);
    return instructions.map((each, at) => renamed(each, names[2 * at]!, names[2 * at + 1]!));
  };
  return withOverrides(code, { read } as Partial<Code>);
}
