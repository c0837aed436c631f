import type { Instruction } from '../../app/model/code';
import { breakpointEntries } from '../breakpoints/editing';
import { menuEntry } from '../commands/run';
import { labelEntries } from '../labels/labels';
import { openSource } from '../source/tabs';
import { copyText } from '../ui/clipboard';
import type { MenuEntry } from '../ui/context-menu';
import { breakpointsAt } from './instruction-breakpoints';

export const copyInstruction = ({ address, text }: Instruction) => copyText(`${address}: ${text}`);

/** The instruction must be at the cursor already, since the commands go by that. */
export function instructionMenu(
  instruction: Instruction,
  follow: () => void,
): (MenuEntry | false | undefined)[][] {
  const { address, target, file, line } = instruction;
  const here = breakpointEntries(breakpointsAt(address))
    .flat()
    .map(
      (entry) =>
        entry && { ...entry, label: entry.label.replace(/^(\w+)(…?)$/, '$1 Breakpoint$2') },
    );
  return [
    [
      target && { label: 'Follow Target', shortcut: 'Enter', run: follow },
      !!file && { label: 'Show Source', run: () => openSource(file, line, true) },
    ],
    here.length > 0 ? here : [{ ...menuEntry('toggleBreakpoint'), label: 'Add Breakpoint' }],
    [menuEntry('runToCursor')],
    [
      ...labelEntries(address),
      ...(target && target.address !== address ? labelEntries(target.address, 'Its Target') : []),
    ],
    [
      { label: 'Copy Instruction', shortcut: 'Ctrl+C', run: () => copyInstruction(instruction) },
      { label: 'Copy Address', run: () => copyText(address) },
    ],
  ];
}
