import { type ReactNode, type SyntheticEvent, useState } from 'react';
import { create, useStore } from 'zustand';
import { messageOf } from '../../app/errors';
import type { Syntax } from '../../app/model/code';
import { request } from '../store/requests';
import { useSession } from '../store/session';
import { updateView } from '../store/view';
import { BarSelect } from '../ui/bar-select';
import { IconButton } from '../ui/icon-button';
import { MenuButton } from '../ui/menu-button';
import { Problem } from '../ui/messages';
import type { Navigator } from './navigation';

export const useColumns = create(() => ({ withSource: true, withBytes: false }));

interface Props {
  navigator: Navigator;
  /** The address to come back to. */
  here: string | undefined;
  /** Absent where the processor has only one. */
  syntax: Syntax | undefined;
  onGone: () => void;
}

export function DisassemblyBar({ navigator, here, syntax, onGone }: Props): ReactNode {
  const { back, forward } = useStore(navigator.store);
  const { withSource, withBytes } = useColumns();
  const hasFrame = useSession(({ selection }) => !!selection?.frame);
  const [typed, setTyped] = useState('');
  const [problem, setProblem] = useState<string>();

  const submit = async (event: SyntheticEvent) => {
    event.preventDefault();
    try {
      navigator.go(await request('resolveAddress', typed), here);
      onGone();
    } catch (error) {
      setProblem(messageOf(error));
    }
  };
  const columnEntries = () => [
    [
      {
        label: 'Source Lines',
        checked: withSource,
        run: () => useColumns.setState({ withSource: !withSource }),
      },
      {
        label: 'Instruction Bytes',
        checked: withBytes,
        run: () => useColumns.setState({ withBytes: !withBytes }),
      },
    ],
  ];

  return (
    <>
      <form className="panel-bar" onSubmit={(event) => void submit(event)}>
        <input
          className="input code"
          aria-label="Go to address"
          placeholder="Address, symbol, label or file:line"
          value={typed}
          onChange={(event) => (setTyped(event.target.value), setProblem(undefined))}
          onBlur={() => setProblem(undefined)}
        />
        <IconButton
          icon="arrow-left"
          label="Back"
          shortcut="Backspace"
          disabledBecause={back.length > 0 ? undefined : 'Follow a call first'}
          onPress={() => navigator.retrace('back', here)}
        />
        <IconButton
          icon="arrow-right"
          label="Forward"
          shortcut="Shift+Backspace"
          disabledBecause={forward.length > 0 ? undefined : 'Go back first'}
          onPress={() => navigator.retrace('forward', here)}
        />
        <IconButton
          icon="debug-stackframe"
          label="Go to the Current Instruction"
          disabledBecause={hasFrame ? undefined : 'The program is not stopped'}
          onPress={() => navigator.go(undefined, here)}
        />
        <span className="spacer" />
        {syntax && (
          <BarSelect
            label="Syntax"
            value={syntax}
            choices={{ att: 'AT&T', intel: 'Intel' }}
            onChange={(chosen) => updateView({ syntax: chosen })}
          />
        )}
        <MenuButton icon="settings" label="Disassembly Options" entries={columnEntries} />
      </form>
      {problem && <Problem>{problem}</Problem>}
    </>
  );
}
