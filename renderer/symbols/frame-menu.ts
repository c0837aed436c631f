import { shortAddress } from '../../app/describe-stop';
import type { Frame } from '../../app/model/execution';
import { showDisassemblyAt } from '../disassembly/navigation';
import { labelEntries } from '../labels/labels';
import { request } from '../store/requests';
import { copyText } from '../ui/clipboard';
import type { MenuEntry } from '../ui/context-menu';
import { argumentsOf } from './stack-arguments';

export function frameEntries(
  { threadId, frame }: { threadId: number; frame: Frame },
  generation: number,
): MenuEntry[] {
  const copyCall = async () => {
    const written: string[] = [];
    for (const { name, ref, value, problem } of await argumentsOf(
      generation,
      threadId,
      frame.level,
    ))
      written.push(
        `${name}=${problem ? value : await request('fullText', { generation, ref, format: 'natural' })}`,
      );
    await copyText(`${frame.function ?? shortAddress(frame.pc)}(${written.join(', ')})`);
  };
  return [
    { label: 'Show Disassembly', run: () => showDisassemblyAt(frame.pc) },
    ...labelEntries(shortAddress(frame.pc)),
    { label: 'Copy Call with Arguments', run: copyCall },
  ];
}
