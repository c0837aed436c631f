import type { MouseEvent, ReactNode } from 'react';
import { shortAddress } from '../../app/describe-stop';
import type { Breakpoint } from '../../app/model/breakpoints';
import type { Instruction, Operand } from '../../app/model/code';
import { withOffset } from '../../app/model/labels';
import { baseName } from '../../app/paths';
import { countOf } from '../../app/wording';
import { explain, markOf } from '../breakpoints/marks';
import { useLabelAt } from '../labels/labels';
import { shortSignature } from '../symbols/short-signature';
import { Icon } from '../ui/icon';
import type { CodeRow } from './rows';

const MNEMONIC = /^((?:(?:rep\w*|lock|bnd|notrack|data16|[cd]s) )*\S+)\s*/;
const NUMBER_OR_COMMENT = /((?<![\w%])[$#]?-?(?:0x[\da-f]+|\d+)\b|\s(?:[#@;]|\/\/) .*)/;

const only = (action: () => void) => (event: MouseEvent) => {
  event.stopPropagation();
  if (event.detail < 2) action();
};

function Operands({ text }: { text: string }): ReactNode {
  return text
    .replace(/\s+/g, ' ')
    .split(NUMBER_OR_COMMENT)
    .map((piece, at) =>
      at % 2 ? (
        <span key={at} className={piece.startsWith(' ') ? 'muted' : 'number'}>
          {piece}
        </span>
      ) : (
        piece
      ),
    );
}

function Target({
  instruction,
  target,
  onFollow,
}: {
  instruction: Instruction;
  target: Operand;
  onFollow: () => void;
}): ReactNode {
  const { address, symbol, offset, isBranch, span } = target;
  const label = useLabelAt()(BigInt(address), symbol ? offset : undefined);
  const isLocal = isBranch && offset > 0 && symbol === instruction.function;
  const name = isLocal ? `+${offset}` : symbol && withOffset(shortSignature(symbol), offset);
  return (
    <span className="link" title={instruction.text.slice(...span)} onClick={only(onFollow)}>
      {label ?? name ?? address}
      {isLocal && (
        <Icon
          name={
            BigInt(address) > BigInt(instruction.address) ? 'arrow-small-down' : 'arrow-small-up'
          }
        />
      )}
    </span>
  );
}

function InstructionText({
  instruction,
  onFollow,
}: {
  instruction: Instruction;
  onFollow: () => void;
}): ReactNode {
  const { text, target, unreadable, size } = instruction;
  if (unreadable) return <em className="muted">{countOf(size, 'byte')} cannot be read</em>;
  const [head = '', mnemonic = ''] = MNEMONIC.exec(text) ?? [];
  return (
    <span className="instruction clip">
      <span className={mnemonic.startsWith('(') ? 'muted' : 'mnemonic'}>{mnemonic.padEnd(7)} </span>
      <Operands text={text.slice(head.length, target?.span[0])} />
      {target && <Target instruction={instruction} target={target} onFollow={onFollow} />}
      {target && <span className="muted">{text.slice(target.span[1])}</span>}
    </span>
  );
}

function Gutter({
  address,
  breakpoints,
  onToggle,
}: {
  address: string;
  breakpoints: Breakpoint[];
  onToggle: () => void;
}): ReactNode {
  const isOn = ({ definition, locations }: Breakpoint) =>
    definition.enabled &&
    locations.some((at) => at.enabled && shortAddress(at.address ?? '') === address);
  const active = breakpoints.find(isOn);
  const mark = active ? markOf(active) : breakpoints.length > 0 ? 'disabled' : 'ghost';
  const note = breakpoints.map(explain).join('\n') || undefined;
  return (
    <span className="gutter" onClick={only(onToggle)} onDoubleClick={only(onToggle)}>
      <span
        className={`table-mark mark-${mark}`}
        role={note && 'img'}
        aria-label={note}
        title={note}
      />
    </span>
  );
}

interface Props {
  row: CodeRow;
  breakpoints?: Breakpoint[];
  /** Set on the row that the selected frame is at. */
  frame?: 'stopped' | 'caller';
  withBytes: boolean;
  onToggleBreakpoint: () => void;
  onFollow: () => void;
}

export function CodeRowView({
  row,
  breakpoints = [],
  frame,
  withBytes,
  onToggleBreakpoint,
  onFollow,
}: Props): ReactNode {
  const { instruction } = row;
  const { address, offset, file = '', line, function: name = '' } = instruction;
  const labelAt = useLabelAt();
  const place = row.showsPlace && (
    <span className="place" title={file}>
      {baseName(file)}:{line}
    </span>
  );
  if (row.kind === 'function' || row.kind === 'label') {
    const isLabel = row.kind === 'label';
    return (
      <span
        role="gridcell"
        className={`code-row heading ${row.kind}`}
        title={isLabel ? undefined : name}
      >
        <Icon name={isLabel ? 'tag' : 'symbol-method'} />
        <span className="clip">{isLabel ? row.text : shortSignature(name)}</span>
      </span>
    );
  }
  if (row.kind === 'source') {
    return (
      <span role="gridcell" className="code-row source">
        <span className="clip">{row.text?.trim().slice(0, 300)}</span> {place}
      </span>
    );
  }
  const relative = labelAt(BigInt(address), offset) ?? (offset === undefined ? '' : `+${offset}`);
  return (
    <span
      role="gridcell"
      className={`code-row ${frame ? `${frame}-line` : ''}`}
      aria-current={frame && 'step'}
    >
      <Gutter address={address} breakpoints={breakpoints} onToggle={onToggleBreakpoint} />
      <span className="arrow">{frame && <span className={`line-arrow ${frame}`} />}</span>
      <span className="address">{address}</span>{' '}
      <span className="relative clip" title={relative}>
        {relative}
      </span>{' '}
      {withBytes && (
        <span className="bytes clip" title={instruction.bytes}>
          {instruction.bytes}{' '}
        </span>
      )}
      <InstructionText instruction={instruction} onFollow={onFollow} />
      {place}
    </span>
  );
}
