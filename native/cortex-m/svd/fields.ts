import { type FieldValue, type RegisterField, isDefault } from '../../../app/model/peripherals';
import { hex } from '../../binary/hex';
import { accessOf } from './access';
import { childrenOf, instancesOf, isTrue, numberOf, textOf, type Element } from './elements';

const MAX_BITS = 64;

type Warn = (trouble: string) => void;

function positionOf(field: Element): { offset: number; width: number } | undefined {
  const range = textOf(field, 'bitRange')?.replaceAll(' ', '') ?? '';
  const [, high, low = high] = /^\[?(\w+)(?::(\w+))?\]?$/.exec(range) ?? [];
  const lsb = Number(numberOf(field, 'lsb') ?? low);
  const msb = Number(numberOf(field, 'msb') ?? high ?? lsb);
  // A derived field may give a new offset, and keep the width of its base's range.
  const offset = Number(numberOf(field, 'bitOffset') ?? lsb);
  const hasWidth = textOf(field, 'bitWidth') !== undefined;
  const width = hasWidth ? Number(numberOf(field, 'bitWidth')) : isNaN(lsb) ? 1 : msb - lsb + 1;
  return width > 0 && offset + width <= MAX_BITS ? { offset, width } : undefined;
}

/** In a binary value, an x stands for either bit. */
function valueOf(element: Element, width: number, warn: Warn): FieldValue[] {
  const named = {
    name: textOf(element, 'name') ?? '?',
    description: textOf(element, 'description'),
  };
  const all = (1n << BigInt(width)) - 1n;
  const [, pattern] = /^(?:#|0b)([01x]{1,64})$/i.exec(textOf(element, 'value') ?? '') ?? [];
  const bits = pattern ? BigInt(`0b${pattern.replace(/x/gi, '0')}`) : numberOf(element, 'value');
  const ignored = pattern ? BigInt(`0b${pattern.replace(/1/g, '0').replace(/x/gi, '1')}`) : 0n;
  if (bits !== undefined && bits <= all)
    return [{ ...named, bits: hex(bits), mask: hex(all & ~ignored) }];
  if (isTrue(element, 'isDefault')) return [{ ...named, bits: '0x0', mask: '0x0' }];
  warn(`has no value for ${named.name} that fits it`);
  return [];
}

/** `scopes` are the field and what is around it. `enumerations` are its own, already derived. */
export function fieldsOf(scopes: Element[], enumerations: Element[], warn: Warn): RegisterField[] {
  const field = scopes[0]!;
  const position = positionOf(field);
  if (!position) {
    warn('does not say which bits it has, or says it wrongly');
    return [];
  }
  const valuesBut = (usage: string) =>
    enumerations
      .filter((each) => textOf(each, 'usage')?.toLowerCase() !== usage)
      .flatMap((each) => childrenOf(each, 'enumeratedValue'))
      .flatMap((each) => valueOf(each, position.width, warn))
      .sort((a, b) => Number(isDefault(a)) - Number(isDefault(b)));
  const values = valuesBut('write');
  const choices = enumerations.some((each) => textOf(each, 'usage')) ? valuesBut('read') : values;
  const shared = { ...accessOf(scopes, warn), width: position.width, values, choices };
  const instances = instancesOf(field, warn);
  const fields = instances
    .slice(0, MAX_BITS)
    .map(({ shift, ...named }) => ({
      ...named,
      ...shared,
      offset: position.offset + Number(shift),
    }))
    .filter(({ offset, width }) => offset + width <= MAX_BITS);
  if (fields.length < instances.length) warn('repeats past the end of its register');
  return fields;
}
