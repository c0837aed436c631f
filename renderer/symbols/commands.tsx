import type { StepKind } from '../../app/model/execution';
import { labelAddress } from '../labels/labels';
import { useInstructionCursor } from '../disassembly/navigation';
import { showPanel } from '../shell/layout';
import { useSession } from '../store/session';
import { showDialog } from '../ui/dialog';
import { LanguagePicker } from './language-status';
import { toggleStackArguments } from './stack-arguments';

export const CODE_ACTIONS = {
  showDisassembly: () => showPanel('disassembly'),
  showSymbols: () => showPanel('symbols'),
  showLibraries: () => showPanel('libraries'),
  showLabels: () => showPanel('labels'),
  addLabel: () => labelAddress(useInstructionCursor.getState().address),
  setLanguage: () => showDialog(<LanguagePicker />),
  toggleStackArguments: () => toggleStackArguments(),
};

/** With no lines to step by, gdb would refuse, or run on to the end of the function. */
export function stepFor(kind: StepKind): StepKind {
  const frame = useSession.getState().selection?.frame;
  if (!frame || frame.file || frame.level > 0) return kind;
  return kind === 'over' ? 'over-instruction' : kind === 'into' ? 'instruction' : kind;
}
