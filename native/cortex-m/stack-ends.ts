import { OUTSIDE_ELF } from '../../app/crash-report-text';
import { hex } from '../binary/hex';
import type { StackEnd } from '../unwind/frame';
import { isLockup } from './architecture';
import { contentAt, type FirmwareTarget } from './outside-code';

export const SCANNED: StackEnd = {
  reason: 'corrupt',
  message: 'A search of the stack found no more return addresses.',
};

export const UNSAVED: StackEnd = {
  reason: 'no-unwind-info',
  message: 'The return address was not saved.',
};

export const outsideEnd = (pc: bigint): StackEnd => ({
  reason: 'no-unwind-info',
  message: `${hex(pc)} is ${OUTSIDE_ELF}, and its caller was not found.`,
});

export function badReturn(target: FirmwareTarget, address: bigint): StackEnd {
  const subject = `The return address ${hex(address)}`;
  if (contentAt(target, address) !== 'unknown') {
    const message = `${subject} follows no call, so the stack was probably overwritten.`;
    return { reason: 'corrupt', message };
  }
  const message = `${subject} is ${OUTSIDE_ELF}, and cannot be read. If there is code there, add its ELF file.`;
  return { reason: 'no-unwind-info', message };
}

/** For a pc where there is no code, and that no call led to. */
export function strayEnd(pc: bigint, jumper: string | undefined): StackEnd {
  const how = jumper
    ? `, and ${jumper} jumped there`
    : ' and was not called, so a return address was probably overwritten';
  const message = isLockup(pc)
    ? 'The processor does not say where it locked up.'
    : `${hex(pc)} is not code${how}.`;
  return { reason: 'corrupt', message };
}
