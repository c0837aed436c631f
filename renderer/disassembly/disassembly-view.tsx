import './disassembly.css';
import {
  type CSSProperties,
  type KeyboardEvent,
  type ReactNode,
  useCallback,
  useEffect,
  useMemo,
  useRef,
  useState,
} from 'react';
import { shortAddress } from '../../app/describe-stop';
import type { Instruction } from '../../app/model/code';
import { labelAt } from '../../app/model/labels';
import { runCommand } from '../commands/run';
import { labelAddress } from '../labels/labels';
import { openSource } from '../source/tabs';
import { reportFailure, request } from '../store/requests';
import { useSession } from '../store/session';
import { useQuery } from '../store/use-query';
import { useView } from '../store/view';
import { showAddress } from '../symbols/show-address';
import { showMenu } from '../ui/context-menu';
import { Empty } from '../ui/messages';
import { Tree } from '../ui/tree';
import { DisassemblyBar, useColumns } from './disassembly-bar';
import { breakpointsByAddress } from './instruction-breakpoints';
import { type Navigator, useInstructionCursor } from './navigation';
import { copyInstruction, instructionMenu } from './row-menu';
import { CodeRowView } from './row-view';
import { type CodeRow, codeRows } from './rows';
import { useGoal } from './use-goal';
import { type Goal, useListing } from './use-listing';
import { type Viewport, firstInSight, useSteadyScroll } from './use-steady-scroll';

/** More is read when the rows in sight come this close to an end. */
const READ_AHEAD = 20;

function useCursorOwnership(): void {
  useEffect(() => {
    const release = () => useInstructionCursor.setState({ address: undefined });
    const onFocus = ({ target }: FocusEvent) =>
      target instanceof Element && target.closest('.source-editor') && release();
    document.addEventListener('focusin', onFocus);
    return () => (document.removeEventListener('focusin', onFocus), release());
  }, []);
}

export function DisassemblyView({
  navigator,
  label,
}: {
  navigator: Navigator;
  label: string;
}): ReactNode {
  const host = useRef<HTMLDivElement>(null);
  const viewport = useRef<Viewport>({ rows: [], scrollTop: 0 });
  const frame = useSession(({ selection }) => selection?.frame);
  const labels = useSession((state) => state.labels);
  const breakpoints = useSession((state) => state.breakpoints);
  const isRunning = useSession(({ phase }) => phase === 'running');
  const moment = useSession((state) => `${state.generation} ${state.moduleRevision}`);
  const modulesRevision = useSession((state) => state.moduleRevision);
  const chosenSyntax = useView((view) => view.syntax);
  const { withSource, withBytes } = useColumns();
  const [picked, setPicked] = useState<{ goal?: Goal; row: CodeRow }>();
  const [[first, last], setVisible] = useState([READ_AHEAD, 0]);

  const syntax = useQuery(
    useCallback(() => request('disassemblySyntax', chosenSyntax), [chosenSyntax]),
    modulesRevision,
  );
  const goal = useGoal(navigator);
  const inSight = useCallback(
    () => viewport.current.rows[firstInSight(viewport.current)]?.instruction.address,
    [],
  );
  const listing = useListing(
    goal,
    isRunning || !syntax.fresh ? undefined : `${moment} ${syntax.value}`,
    inSight,
  );
  const { instructions, sources, extend } = listing;
  const rows = useMemo(
    () => codeRows(instructions, labels, withSource ? sources : undefined),
    [instructions, labels, sources, withSource],
  );
  const onScroll = useSteadyScroll(host, viewport, rows, listing.goal);
  const marks = useMemo(() => breakpointsByAddress(breakpoints), [breakpoints]);
  const relativeWidth = useMemo(
    () =>
      Math.max(
        0,
        ...instructions.map(
          ({ address, offset }) =>
            (labelAt(labels, BigInt(address), offset) ?? (offset === undefined ? '' : '+0000'))
              .length,
        ),
      ),
    [instructions, labels],
  );
  useCursorOwnership();

  useEffect(() => {
    const top = firstInSight(viewport.current);
    if (top < 0) return;
    if (top < READ_AHEAD) extend('start');
    if (top + last - first > rows.length - READ_AHEAD) extend('end');
  }, [rows, first, last, extend]);

  const pickedRow = picked?.goal === listing.goal ? picked?.row : undefined;
  const here = pickedRow?.instruction.address ?? listing.goal?.address;
  const selectedKey = pickedRow?.key ?? `instruction ${here}`;
  useEffect(() => {
    if (host.current?.contains(document.activeElement) || useInstructionCursor.getState().address)
      useInstructionCursor.setState({ address: here });
  }, [here]);

  const pick = (row: CodeRow) => {
    setPicked({ goal: listing.goal, row });
    useInstructionCursor.setState({ address: row.instruction.address });
  };
  const follow = ({ address, target }: Instruction) => {
    if (target?.isBranch) navigator.go(target.address, address);
    else if (target)
      reportFailure(showAddress(target.address, (code) => navigator.go(code, address)));
  };
  const activate = ({ kind, instruction }: CodeRow) => {
    if (kind === 'instruction') follow(instruction);
    else if (kind === 'label') labelAddress(instruction.address);
    else if (instruction.file) openSource(instruction.file, instruction.line);
  };
  const onKey = ({ instruction }: CodeRow, { key, ctrlKey, metaKey, shiftKey }: KeyboardEvent) => {
    if (key === 'Backspace') navigator.retrace(shiftKey ? 'forward' : 'back', here);
    else if (key === 'F2') labelAddress(instruction.address);
    else if (key === 'c' && (ctrlKey || metaKey)) reportFailure(copyInstruction(instruction));
    else return false;
    return true;
  };
  const render = (row: CodeRow) => {
    const { address } = row.instruction;
    const isAtFrame = !!frame && shortAddress(frame.pc) === address;
    return (
      <CodeRowView
        row={row}
        breakpoints={marks.get(address)}
        frame={isAtFrame ? (frame.level > 0 ? 'caller' : 'stopped') : undefined}
        withBytes={withBytes}
        onToggleBreakpoint={() => (pick(row), runCommand('toggleBreakpoint'))}
        onFollow={() => follow(row.instruction)}
      />
    );
  };

  const widths = {
    '--address': instructions.at(-1)?.address.length,
    '--relative': Math.min(relativeWidth, 24),
  };
  const whenEmpty =
    listing.error ??
    syntax.error ??
    (goal
      ? undefined
      : isRunning
        ? 'Instructions appear here when the program stops.'
        : 'Give an address or a symbol to see its instructions.');
  return (
    <div className="disassembly">
      <DisassemblyBar
        navigator={navigator}
        here={here}
        syntax={syntax.value}
        onGone={() => host.current?.querySelector<HTMLElement>('.tree')?.focus()}
      />
      <div
        ref={host}
        className="listing"
        style={widths as CSSProperties}
        onScrollCapture={onScroll}
        onFocus={() => useInstructionCursor.setState({ address: here })}
      >
        <Tree
          role="treegrid"
          label={label}
          className={`code ${isRunning ? 'outdated' : ''}`}
          rows={rows}
          active={selectedKey}
          render={render}
          onPick={pick}
          onActivate={activate}
          onKey={onKey}
          onMenu={(row, at) => (
            pick(row),
            showMenu(
              at,
              instructionMenu(row.instruction, () => follow(row.instruction)),
            )
          )}
          onVisible={useCallback((from: number, to: number) => setVisible([from, to]), [])}
        />
        {rows.length === 0 && whenEmpty && <Empty icon="file-binary">{whenEmpty}</Empty>}
      </div>
    </div>
  );
}
