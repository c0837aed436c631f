import type { FrameRef } from '../../../app/model/execution';
import type { Measurement } from '../../../app/model/machine';
import { askHarmlessly } from '../memory';
import { GdbError } from '../mi/connection';
import { python } from '../mi/quoting';
import type { GdbStack } from '../stack';

const LOCATE = `
import json
owner, name = json.loads(text)
pending = [gdb.parse_and_eval(owner)]
for record in pending:
    while record.type.strip_typedefs().code in (gdb.TYPE_CODE_PTR, gdb.TYPE_CODE_REF):
        record = record.referenced_value()
    fields = record.type.strip_typedefs().fields()
    own = [each for each in fields if each.name == name and not each.is_base_class]
    if own:
        if own[0].bitsize:
            print('%#x %d %d' % (int(record.address), own[0].bitpos, own[0].bitsize))
        break
    pending += [record[each] for each in fields if each.is_base_class or not each.name]
`;

/** gdb gives a bit field the size and the address of the word that holds it. */
export async function measureBitField(
  stack: GdbStack,
  frame: FrameRef,
  expression: string,
): Promise<Partial<Measurement>> {
  const [, owner, name] = /^(.+)(?:\.|->)(\w+)\s*$/s.exec(expression) ?? [];
  if (!owner || !name) return {};
  const orNothing = (error: unknown) => {
    if (error instanceof GdbError) return undefined;
    throw error;
  };
  const command = python(LOCATE, JSON.stringify([owner, name]), ['may-call-functions off']);
  const reply = await stack.request(frame, command).catch(orNothing);
  if (reply) {
    const [, address, offset, size] = /^(0x\w+) (\d+) (\d+)$/m.exec(reply.output) ?? [];
    return address ? { bitField: { address, offset: Number(offset), size: Number(size) } } : {};
  }
  // Without Python, it is enough not to pass the word off as the field.
  const type = await askHarmlessly(stack, frame, `ptype (${owner})`).catch(orNothing);
  return new RegExp(`\\b${name} : \\d+;`).test(type ?? '') ? { address: undefined } : {};
}
