import { useCallback } from 'react';
import { type Label, labelAt } from '../../app/model/labels';
import { request } from '../store/requests';
import { useSession } from '../store/session';
import type { MenuEntry } from '../ui/context-menu';
import { showDialog } from '../ui/dialog';
import { LabelDialog } from './label-dialog';

/** Gives `label+16` for an address, or nothing if no label reaches it. */
export function useLabelAt(): (address: bigint, symbolOffset?: number) => string | undefined {
  const labels = useSession((state) => state.labels);
  return useCallback((address, symbolOffset) => labelAt(labels, address, symbolOffset), [labels]);
}

function labelStartingAt(address: string): Label | undefined {
  const { labels } = useSession.getState();
  return labels.find((label) => label.address && BigInt(label.address) === BigInt(address));
}

export function editLabel(label: Label): void {
  showDialog(<LabelDialog address={label.address} editing={label} />);
}

/** Asks for a name for the address, or for another if it has one. */
export function labelAddress(address?: string): void {
  showDialog(
    <LabelDialog address={address} editing={address ? labelStartingAt(address) : undefined} />,
  );
}

/** For the context menu of anything that stands for an address. */
export function labelEntries(address: string, subject = 'This Address'): MenuEntry[] {
  const label = labelStartingAt(address);
  if (!label) return [{ label: `Label ${subject}…`, run: () => labelAddress(address) }];
  return [
    { label: `Edit Label ${label.name}…`, run: () => editLabel(label) },
    { label: `Remove Label ${label.name}`, run: () => request('removeLabel', label.name) },
  ];
}
