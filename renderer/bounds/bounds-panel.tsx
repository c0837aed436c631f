import './bounds.css';
import type { ReactNode } from 'react';
import { type Bounds, type MpxState, sizeOfBounds } from '../../app/model/bounds';
import { paddedHex } from '../../app/model/machine';
import { runCommand } from '../commands/run';
import { showInMemory } from '../memory/actions';
import { act } from '../store/requests';
import { useSession } from '../store/session';
import { useWhyReadOnly } from '../store/use-stop';
import { showDialog } from '../ui/dialog';
import { IconButton } from '../ui/icon-button';
import { Empty } from '../ui/messages';
import { RegisterDialog } from './edit-dialogs';
import { PointerWalk } from './pointer-walk';
import { useMpx } from './use-mpx';

function Extent({ bounds }: { bounds: Bounds }): ReactNode {
  const { lower, upper, unbounded, covers } = bounds;
  if (unbounded) {
    return (
      <td colSpan={4} className="muted">
        unbounded (INIT){' '}
      </td>
    );
  }
  const size = sizeOfBounds(bounds);
  return (
    <>
      <td>
        <button className="link code" title="Show in Memory" onClick={() => showInMemory(lower)}>
          {lower}
        </button>{' '}
      </td>
      <td className="code">{upper} </td>
      <td className="code bounds-size">{size > 0n ? size.toLocaleString('en') : 'empty'} </td>
      <td className="bounds-covers clip" title={covers}>
        {covers}{' '}
      </td>
    </>
  );
}

function statusText({ error, entry }: MpxState['status']): string {
  return {
    none: 'No error',
    violation: 'Bound violation',
    'invalid-entry': `Invalid directory entry at ${entry}`,
    reserved: 'A reserved error code',
  }[error];
}

function BoundRegisters({ registers, config, status, addressSize }: MpxState): ReactNode {
  const readOnly = useWhyReadOnly();
  const raw = (bits: string) => paddedHex(BigInt(bits), addressSize);
  return (
    <section className="bounds-registers" aria-label="MPX registers">
      <table aria-label="Bound registers">
        <thead>
          <tr className="caption">
            <th>Register</th>
            <th>Lower</th>
            <th>Upper</th>
            <th className="bounds-size">Size</th>
            <th>Covers</th>
            <th title="As the processor keeps it: the one's complement">Raw upper</th>
            <td>
              <IconButton
                icon="clear-all"
                label="Reset All to INIT"
                disabledBecause={readOnly}
                onPress={() => act('resetBounds', undefined)}
              />
            </td>
          </tr>
        </thead>
        <tbody>
          {registers.map((bounds, register) => (
            <tr key={register}>
              <th scope="row" className="code">
                bnd{register}{' '}
              </th>
              <Extent bounds={bounds} />
              <td
                className="code muted"
                title={`Raw: ${raw(bounds.lower)}, ${raw(bounds.rawUpper)}`}
              >
                {raw(bounds.rawUpper)}
              </td>
              <td>
                <IconButton
                  icon="edit"
                  label={`Edit bnd${register}…`}
                  disabledBecause={readOnly}
                  onPress={() => showDialog(<RegisterDialog {...{ register, bounds }} />)}
                />
              </td>
            </tr>
          ))}
        </tbody>
      </table>
      <dl>
        <dt className="code">BNDCFGU </dt>
        <dd className="code muted">{raw(config.raw)} </dd>
        <dd>
          {config.enabled ? 'Enabled' : 'Disabled'} · plain branches{' '}
          {config.preserve ? 'keep' : 'reset'} the bounds · directory at{' '}
          <span className="code">{config.directory}</span>{' '}
        </dd>
        <dt className="code">BNDSTATUS </dt>
        <dd className="code muted">{raw(status.raw)} </dd>
        <dd className={status.error === 'none' ? '' : 'bounds-error'}>{statusText(status)}</dd>
      </dl>
    </section>
  );
}

export function BoundsPanel(): ReactNode {
  const isLive = useSession(({ threads }) => threads.length > 0);
  const isStopped = useSession(({ phase }) => phase === 'stopped');
  const { value, error } = useMpx();
  if (isLive && value) {
    return (
      <div className={`bounds ${isStopped ? '' : 'outdated'}`}>
        <BoundRegisters {...value} />
        <PointerWalk />
      </div>
    );
  }
  const lacksMpx = isLive && value === null;
  if (isStopped && !lacksMpx && !error) return null;
  const demo = (
    <button className="button" onClick={() => runCommand('openMpxDemo')}>
      Open the MPX Demo
    </button>
  );
  return (
    <Empty icon="symbol-ruler" action={demo}>
      {lacksMpx
        ? 'This target has no MPX. Some Intel processors from 2015 to 2019 had it, to check pointers against their bounds.'
        : (error ?? 'The MPX bound registers appear here when a program that has them stops.')}
    </Empty>
  );
}
