import './where.css';
import { type ReactNode, useCallback } from 'react';
import { Heading } from 'react-aria-components';
import { type LocationRange, type VariableLocations, nextAvailable } from '../../app/model/symbols';
import type { Variable } from '../../app/model/variables';
import { shortName } from '../../app/names';
import { baseName } from '../../app/paths';
import { whyNot } from '../commands/run';
import { showDisassemblyAt } from '../disassembly/navigation';
import { act } from '../store/requests';
import { useQuery } from '../store/use-query';
import { ModalFrame, closeDialog } from '../ui/dialog';
import { Icon } from '../ui/icon';
import { Problem } from '../ui/messages';
import { locationsOf } from './locations';

function verdictOn(locations: VariableLocations, { problem }: Variable): string {
  const current = locations.ranges.find(({ isCurrent }) => isCurrent);
  if (current && current.available !== 'no' && problem !== 'optimized-out')
    return `Here it is ${current.where}.`;
  const here =
    current && current.available !== 'no'
      ? `Here it would be ${current.where}, which has not been kept.`
      : 'Here it is optimized out.';
  const next = nextAvailable(locations);
  if (!next)
    return `${here} It has a value nowhere else in the function. Build with -Og to keep it.`;
  const place = next.range.line ? `at line ${next.range.line}` : `at ${next.range.start}`;
  return next.isAhead
    ? `${here} It has a value further on, ${place}.`
    : `${here} It has a value further back, ${place}, which a loop or another call may reach again.`;
}

const runTo = ({ start }: LocationRange) => (closeDialog(), act('runToAddress', start));

function Row({ range, canRun }: { range: LocationRange; canRun: boolean }): ReactNode {
  const { start, end, file, line, where, available, isCurrent } = range;
  return (
    <tr aria-current={isCurrent || undefined} className={available === 'no' ? 'muted' : ''}>
      <td className="marker">{isCurrent && <Icon name="debug-stackframe" />}</td>
      <td className="code">
        <button
          type="button"
          className="link"
          title="Show the disassembly"
          onClick={() => (closeDialog(), showDisassemblyAt(start))}
        >
          {start}
        </button>
      </td>
      <td className="count" title={`Up to ${end}`}>
        {Number(BigInt(end) - BigInt(start))}
      </td>
      <td title={file}>{file && `${baseName(file)}:${line}`}</td>
      <td className="where">{where}</td>
      <td>
        {canRun && available === 'yes' && !isCurrent && (
          <button type="button" className="link" onClick={() => runTo(range)}>
            Run here
          </button>
        )}
      </td>
    </tr>
  );
}

export function WhereDialog({ variable }: { variable: Variable }): ReactNode {
  const {
    value: locations,
    error,
    fresh,
  } = useQuery(useCallback(() => locationsOf(variable), [variable]));
  const canRun = !whyNot('stepOver');
  const next =
    locations && variable.problem === 'optimized-out' ? nextAvailable(locations) : undefined;
  const showCurrent = useCallback(
    (body: HTMLElement | null) =>
      body?.querySelector('[aria-current]')?.scrollIntoView({ block: 'nearest' }),
    [],
  );
  return (
    <ModalFrame label="Where is this variable?" wide dismissable>
      <form onSubmit={(event) => (event.preventDefault(), closeDialog())}>
        <Heading slot="title">
          Where is <code>{variable.name}</code>
          {locations?.function && (
            <>
              {' '}
              in <code>{shortName(locations.function)}</code>
            </>
          )}
          ?
        </Heading>
        {error && <Problem>{error}</Problem>}
        {fresh && !error && !locations && (
          <p>
            It is not a local variable of this frame. To find where a global is, search for it in
            Symbols.
          </p>
        )}
        {locations && (
          <>
            <p>{verdictOn(locations, variable)}</p>
            <div className="well locations">
              <table aria-label="Locations">
                <thead>
                  <tr>
                    <td />
                    <th>From</th>
                    <th className="count">Bytes</th>
                    <th>Line</th>
                    <th>Location</th>
                    <td />
                  </tr>
                </thead>
                <tbody ref={showCurrent}>
                  {locations.ranges.map((range) => (
                    <Row key={range.start} range={range} canRun={canRun} />
                  ))}
                </tbody>
              </table>
            </div>
          </>
        )}
        <footer>
          <button type="submit" className="button" autoFocus>
            Close
          </button>
          {next && canRun && (
            <button
              type="button"
              className={next.isAhead ? 'button primary' : 'button'}
              onClick={() => runTo(next.range)}
            >
              Run to Where It Has a Value
            </button>
          )}
        </footer>
      </form>
    </ModalFrame>
  );
}
