import { useCallback, useMemo, useState } from 'react';
import { create } from 'zustand';
import type { DeviceOutline, PeripheralRegister } from '../../app/model/peripherals';
import { request } from '../store/requests';
import { useQuery } from '../store/use-query';
import { type PeripheralRow, peripheralRows } from './peripheral-rows';
import { type SvdFile, noticeEdit } from './svd';

/** Outside the panel, which is unmounted whenever it is hidden. */
export const useShape = create(() => ({ filter: '', open: new Set<string>() }));

export function toggle({ path, expanded }: PeripheralRow): void {
  if (expanded === undefined) return;
  const open = new Set(useShape.getState().open);
  if (!open.delete(path)) open.add(path);
  useShape.setState({ open });
}

/** Fetches a peripheral's registers when it is first open. */
export function useRows(file: SvdFile, device: DeviceOutline): PeripheralRow[] {
  const { filter, open } = useShape();
  const [fetched] = useState(() => new Map<number, PeripheralRegister[]>());
  const { value: registers } = useQuery(
    useCallback(async () => {
      for (const [peripheral, { name }] of device.peripherals.entries()) {
        if (!open.has(name) || fetched.has(peripheral)) continue;
        const own = await request('peripheralRegisters', { ...file, peripheral }).catch(noticeEdit);
        fetched.set(peripheral, own);
      }
      return new Map(fetched);
    }, [file, device, open, fetched]),
  );
  return useMemo(
    () => peripheralRows(device, registers, open, filter),
    [device, registers, open, filter],
  );
}
