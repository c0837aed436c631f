import type { FieldValue, RegisterField } from '../../../app/model/peripherals';
import { hex } from '../../binary/hex';
import { childrenOf, instancesOf, numberOf, textOf, type Element } from './elements';

const MAX_BITS = 64;

function positionOf(field: Element): { offset: number; width: number } | undefined {
  const [, high, low] = /^\[(\d+):(\d+)\]$/.exec(textOf(field, 'bitRange') ?? '') ?? [];
  const offset = Number(numberOf(field, 'bitOffset') ?? numberOf(field, 'lsb') ?? low);
  const top = Number(numberOf(field, 'msb') ?? high ?? offset);
  const width = Number(numberOf(field, 'bitWidth') ?? top - offset + 1);
  return width > 0 && offset + width <= MAX_BITS ? { offset, width } : undefined;
}

/** In a binary value, an x stands for either bit. */
function valueOf(element: Element, width: number): FieldValue[] {
  const named = {
    name: textOf(element, 'name') ?? '?',
    description: textOf(element, 'description'),
  };
  const all = (1n << BigInt(width)) - 1n;
  const [, pattern] = /^(?:#|0b)([01x]{1,64})$/i.exec(textOf(element, 'value') ?? '') ?? [];
  const bits = pattern ? BigInt(`0b${pattern.replace(/x/gi, '0')}`) : numberOf(element, 'value');
  const ignored = pattern ? BigInt(`0b${pattern.replace(/1/g, '0').replace(/x/gi, '1')}`) : 0n;
  if (bits !== undefined) return [{ ...named, bits: hex(bits), mask: hex(all & ~ignored) }];
  const isDefault = /^(true|1)$/.test(textOf(element, 'isDefault') ?? '');
  return isDefault ? [{ ...named, bits: '0x0', mask: '0x0' }] : [];
}

/** `enumerations` are the field's own, already derived. */
export function fieldsOf(field: Element, enumerations: Element[]): RegisterField[] {
  const position = positionOf(field);
  if (!position) return [];
  const values = enumerations
    .filter((each) => textOf(each, 'usage') !== 'write')
    .flatMap((each) => childrenOf(each, 'enumeratedValue'))
    .flatMap((each) => valueOf(each, position.width))
    .sort((a, b) => Number(a.mask === '0x0') - Number(b.mask === '0x0'));
  return instancesOf(field)
    .slice(0, MAX_BITS)
    .map(({ shift, ...named }) => ({
      ...named,
      offset: position.offset + Number(shift),
      width: position.width,
      values,
    }))
    .filter(({ offset }) => offset < MAX_BITS);
}
