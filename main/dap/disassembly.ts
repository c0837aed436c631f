import type { DebugProtocol } from '@vscode/debugprotocol';
import { z } from 'zod';
import { UserError } from '../../app/errors';
import type { Instruction } from '../../app/model/code';
import type { Parts } from './adapter';
import { type Body, type Handlers, count, handle } from './handler';
import { memoryPlace, resolvePlace } from './memory';

const MOST_INSTRUCTIONS = 10_000;
const TOO_MANY = 'Ask for at most 10,000 instructions, and no further away than that.';

/** Pads a reply at either end of memory. VS Code knows this address as none. */
const NO_INSTRUCTION = { address: '-1', instruction: '??', presentationHint: 'invalid' } as const;

export function disassemblyHandlers(parts: Parts): Handlers {
  const { session, editor, commands } = parts;

  function describeInstruction(instruction: Instruction): DebugProtocol.DisassembledInstruction {
    const { address, bytes, text, file, line } = instruction;
    if (instruction.unreadable) return { ...NO_INSTRUCTION, address };
    return {
      address,
      instructionBytes: bytes,
      instruction: text,
      symbol: instruction.function,
      location: file && line ? editor.source(file) : undefined,
      line: line && editor.lineToEditor(line),
    };
  }

  return {
    disassemble: handle(
      'query',
      {
        ...memoryPlace,
        instructionOffset: z
          .int()
          .min(-MOST_INSTRUCTIONS, TOO_MANY)
          .max(MOST_INSTRUCTIONS, TOO_MANY)
          .default(0),
        instructionCount: count.max(MOST_INSTRUCTIONS, TOO_MANY),
      },
      async (args): Promise<Body<DebugProtocol.DisassembleResponse>> => {
        const { instructionOffset: skip, instructionCount: wanted } = args;
        const address = await resolvePlace(parts, args);
        await commands.runner();
        const { disassembly } = session.current.engine;
        if (!disassembly) throw new UserError('This engine cannot disassemble.');
        const found = wanted > 0 ? await disassembly.read(address, skip, wanted) : [];
        const instructions = found.map(describeInstruction);
        // The protocol asks for exactly the number, and places each by its index.
        const padding = Array.from({ length: wanted - found.length }, () => NO_INSTRUCTION);
        const isNearZero = skip < 0 && BigInt(address) < 1n << 31n;
        return {
          instructions: isNearZero ? [...padding, ...instructions] : [...instructions, ...padding],
        };
      },
    ),
  };
}
