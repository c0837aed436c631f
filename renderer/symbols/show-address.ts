import { showDisassemblyAt } from '../disassembly/navigation';
import { request } from '../store/requests';
import { copyText } from '../ui/clipboard';
import type { MenuEntry } from '../ui/context-menu';
import { lookUp } from './query';

/** Shows code as instructions, and anything else as bytes. */
export async function showAddress(address: string, showCode = showDisassemblyAt): Promise<void> {
  if ((await request('addressFacts', address)).isCode) showCode(address);
  else lookUp({ pattern: address });
}

export function addressEntries(address: string): MenuEntry[] {
  return [
    { label: 'Show Disassembly', run: () => showDisassemblyAt(address) },
    { label: 'Copy Address', run: () => copyText(address) },
  ];
}
