import { type ReactNode, useCallback } from 'react';
import { withOffset } from '../../app/model/labels';
import { baseName } from '../../app/paths';
import { labelEntries, useLabelAt } from '../labels/labels';
import { openSource } from '../source/tabs';
import { reportFailure, request } from '../store/requests';
import { useSession } from '../store/session';
import { useQuery } from '../store/use-query';
import { Empty } from '../ui/messages';
import { addressEntries } from './show-address';

/** What lies at an address. */
export function AddressCard({ text }: { text: string }): ReactNode {
  const labelAt = useLabelAt();
  const { value: facts, error } = useQuery(
    useCallback(async () => request('addressFacts', await request('resolveAddress', text)), [text]),
    useSession(
      ({ generation, moduleRevision, selection }) =>
        `${generation} ${moduleRevision} ${selection?.frame?.level}`,
    ),
  );
  if (!facts) return error && <Empty icon="search">{error}</Empty>;
  const { address, symbol, offset, module, section, fileAddress, file, line } = facts;
  const terms = Object.entries({
    Address: address,
    Symbol: symbol ? (
      withOffset(symbol, offset)
    ) : (
      <span className="muted">None covers this address</span>
    ),
    Label: labelAt(BigInt(address), offset),
    Source: file && (
      <button className="link" title={file} onClick={() => openSource(file, line)}>
        {baseName(file)}:{line}
      </button>
    ),
    Module:
      module &&
      [baseName(module), section, fileAddress && `${fileAddress} in the file`]
        .filter(Boolean)
        .join(', '),
  }).filter(([, value]) => value);
  return (
    <div className="address-card">
      <dl aria-label="Address facts">
        {terms.flatMap(([term, value]) => [
          <dt key={term} className="caption">
            {term}
          </dt>,
          <dd key={`${term} value`} className="code">
            {value}
          </dd>,
        ])}
      </dl>
      <div className="inline">
        {[...addressEntries(address), ...labelEntries(address)].map((entry) => (
          <button key={entry.label} className="link" onClick={() => reportFailure(entry.run())}>
            {entry.label}
          </button>
        ))}
      </div>
    </div>
  );
}
