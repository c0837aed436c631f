import { showDisassemblyAt } from '../disassembly/navigation';
import { showInMemory } from '../memory/actions';
import { request } from '../store/requests';
import { copyText } from '../ui/clipboard';
import type { MenuEntry } from '../ui/context-menu';

/** Shows code as instructions, and anything else as bytes. */
export async function showAddress(address: string, showCode = showDisassemblyAt): Promise<void> {
  if ((await request('addressFacts', address)).isCode) showCode(address);
  else showInMemory(address);
}

export function addressEntries(address: string): MenuEntry[] {
  return [
    { label: 'Show Disassembly', run: () => showDisassemblyAt(address) },
    { label: 'Show in Memory', run: () => showInMemory(address) },
    { label: 'Copy Address', run: () => copyText(address) },
  ];
}
