import { type ReactNode, useCallback, useState } from 'react';
import type { LayoutRow, SymbolEntry, TypeLayout } from '../../app/model/symbols';
import { shortName } from '../../app/names';
import { countOf } from '../../app/wording';
import { useQuery } from '../store/use-query';
import { Empty } from '../ui/messages';
import { Tree, Twisty } from '../ui/tree';
import { type MemberRow, loadMemberRows, offsetText, sizeText } from './layout-rows';

const INDENT = 12;

const shortSize = ({ bitSize }: LayoutRow) =>
  bitSize % 8 ? countOf(bitSize, 'bit') : (bitSize / 8).toLocaleString('en');

/** The type's bytes to scale, with its padding picked out. */
function Strip({ size, rows }: TypeLayout): ReactNode {
  const share = (bits: number) => `${(100 * bits) / (8 * size)}%`;
  return (
    <div className="layout-strip" aria-hidden>
      {rows.map(
        ({ kind, name, bitOffset, bitSize }, at) =>
          bitOffset !== undefined && (
            <span
              key={at}
              className={kind === 'padding' ? kind : undefined}
              title={`${name || kind}: ${sizeText(bitSize)}`}
              style={{ left: share(bitOffset), width: share(bitSize) }}
            />
          ),
      )}
    </div>
  );
}

function Cells({ row, onToggle }: { row: MemberRow; onToggle: () => void }): ReactNode {
  const { kind, name, type, depth } = row;
  const tone = kind === 'padding' ? kind : '';
  const isValue = kind === 'enumerator';
  return (
    <>
      <span role="gridcell" className="cell-number muted">
        {isValue ? type : offsetText(row)}{' '}
      </span>
      {!isValue && (
        <span role="gridcell" className={`cell-number ${tone}`}>
          {shortSize(row)}{' '}
        </span>
      )}
      <span role="gridcell" className={`cell-name ${tone}`} style={{ paddingLeft: depth * INDENT }}>
        <Twisty row={row} onToggle={onToggle} />
        <span className={`member-name clip ${kind === 'padding' || kind === 'base' ? '' : 'code'}`}>
          {kind === 'padding' ? 'padding' : name}
        </span>{' '}
        {!isValue && (
          <span className="member-type clip code muted" title={type}>
            {shortName(type)}
          </span>
        )}
      </span>
    </>
  );
}

export function TypeDetails({ entry }: { entry: SymbolEntry }): ReactNode {
  const [open, setOpen] = useState<string[]>([]);
  const { value, error } = useQuery(useCallback(() => loadMemberRows(entry, open), [entry, open]));
  if (!value) return error && <Empty icon="warning">{error}</Empty>;
  const { layout, rows } = value;
  const isEnum = rows[0]?.kind === 'enumerator';
  const toggle = ({ key, expanded }: MemberRow) =>
    setOpen(expanded ? open.filter((other) => other !== key) : [...open, key]);
  const summary = [
    layout.aliasOf && shortName(layout.aliasOf),
    entry.size === undefined ? 'no known size' : sizeText(8 * layout.size),
    layout.paddingBits > 0 && `${sizeText(layout.paddingBits)} of padding`,
  ]
    .filter(Boolean)
    .join(' · ');
  return (
    <>
      <p className="details-summary clip" title={summary}>
        {summary}
      </p>
      {rows.length > 0 && !isEnum && <Strip {...layout} />}
      {rows.length > 0 && (
        <Tree
          role="treegrid"
          label={`Layout of ${entry.name}`}
          className="cells layout"
          rows={rows}
          header={
            <>
              <span role="columnheader" className="cell-number">
                {isEnum ? 'Value' : 'Offset'}
              </span>
              {!isEnum && (
                <span role="columnheader" className="cell-number">
                  Size
                </span>
              )}
              <span role="columnheader" className="cell-name">
                {isEnum ? 'Name' : 'Member'}
              </span>
            </>
          }
          render={(row) => <Cells row={row} onToggle={() => toggle(row)} />}
          onToggle={toggle}
          onActivate={(row) => row.expanded !== undefined && toggle(row)}
        />
      )}
    </>
  );
}
