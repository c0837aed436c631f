import type { FrameRef } from '../../../app/model/execution';
import { GdbError } from '../mi/connection';
import { python } from '../mi/quoting';
import type { GdbStack } from '../stack';

const LIST = `
try:
    block = gdb.selected_frame().block()
except RuntimeError:
    block = None
kinds = (gdb.SYMBOL_LOC_CONST, gdb.SYMBOL_LOC_CONST_BYTES, gdb.SYMBOL_LOC_OPTIMIZED_OUT)
while block and not block.is_static and not block.is_global:
    for symbol in block:
        if symbol.addr_class in kinds and symbol.type is not None:
            is_enumerator = symbol.type.code == gdb.TYPE_CODE_ENUM and symbol.name in symbol.type.keys()
            if not is_enumerator and '__CORE_ADDR' not in str(symbol.type):
                print('%d\\t%s\\t%s' % (symbol.is_argument, symbol.print_name, symbol.type))
    block = None if block.function else block.superblock
`;

export interface Declared {
  name: string;
  type: string;
  argument: boolean;
}

/** MI's list leaves out the variables that the compiler made constants of, or dropped altogether. */
export async function constantLocals(stack: GdbStack, frame: FrameRef): Promise<Declared[]> {
  try {
    const { output } = await stack.request(frame, python(LIST, ''));
    return [...output.matchAll(/^([01])\t(.+)\t(.+)$/gm)].map(([, argument, name, type]) => ({
      name: name!,
      type: type!,
      argument: argument === '1',
    }));
  } catch (error) {
    // A gdb without Python has no cheap way to find them.
    if (error instanceof GdbError) return [];
    throw error;
  }
}
