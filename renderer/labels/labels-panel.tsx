import '../symbols/table.css';
import type { ReactNode } from 'react';
import type { Label } from '../../app/model/labels';
import { CommandButton } from '../commands/command-button';
import { act, reportFailure } from '../store/requests';
import { useSession } from '../store/session';
import { addressEntries, showAddress } from '../symbols/show-address';
import { showMenu } from '../ui/context-menu';
import { Empty } from '../ui/messages';
import { Tree } from '../ui/tree';
import { editLabel } from './labels';

function Cells({ name, address, size, module, isOutdated }: Label): ReactNode {
  return (
    <>
      <span role="gridcell" className="cell-name code">
        <span className="clip">{name}</span>{' '}
        {isOutdated && (
          <span
            className="badge warning"
            title={`${module} has been rebuilt since. Check the address, and save the label again.`}
          >
            older build
          </span>
        )}
      </span>
      <span role="gridcell" className={`cell-address ${address ? 'code' : 'muted'}`}>
        {address ?? 'Not loaded'}
      </span>
      <span role="gridcell" className="cell-number">
        {size?.toLocaleString('en')}
      </span>
      <span role="gridcell" className="cell-detail muted">
        <span className="clip">{module ?? 'Nothing; the address is fixed'}</span>
      </span>
    </>
  );
}

export function LabelsPanel(): ReactNode {
  const labels = useSession((state) => state.labels);
  const rows = labels
    .map((label) => ({ label, key: label.name, depth: 0 }))
    .sort((a, b) => a.key.localeCompare(b.key));
  const remove = ({ name }: Label) => act('removeLabel', name);
  return (
    <>
      <Tree
        role="treegrid"
        label="Labels"
        className="cells"
        rows={rows}
        header={
          rows.length > 0 && (
            <>
              <span role="columnheader" className="cell-name">
                Label
              </span>
              <span role="columnheader" className="cell-address">
                Address
              </span>
              <span role="columnheader" className="cell-number">
                Size
              </span>
              <span role="columnheader" className="cell-detail">
                Moves with
              </span>
            </>
          )
        }
        render={({ label }) => <Cells {...label} />}
        onActivate={({ label }) =>
          label.address ? reportFailure(showAddress(label.address)) : editLabel(label)
        }
        onKey={({ label }, { key }) => {
          if (key === 'F2') editLabel(label);
          if (key === 'Delete') remove(label);
          return key === 'F2' || key === 'Delete';
        }}
        onMenu={({ label }, at) =>
          showMenu(at, [
            label.address ? addressEntries(label.address) : [],
            [
              { label: 'Edit…', shortcut: 'F2', run: () => editLabel(label) },
              { label: 'Remove', shortcut: 'Delete', run: () => remove(label) },
            ],
          ])
        }
      />
      {rows.length === 0 && (
        <Empty icon="tag">
          Your names for addresses appear here. Add one with the button above, or from the menu of
          an instruction or a byte.
        </Empty>
      )}
    </>
  );
}

export function LabelActions(): ReactNode {
  return <CommandButton command="addLabel" />;
}
