import { type Bits, WRITE_EFFECTS, type WriteEffect } from '../../../app/model/peripherals';
import { hex } from '../../binary/hex';
import { childrenOf, isTrue, numberOf, textOf, type Element } from './elements';

type Access = Pick<Bits, 'readOnly' | 'writeOnly' | 'writeOnce'>;

/** In lower case, with the spellings that vendors' files have beside the standard's. */
const ACCESSES = new Map<string, Access>([
  ['read-write', {}],
  ['read-only', { readOnly: true }],
  ['read', { readOnly: true }],
  ['write-only', { writeOnly: true }],
  ['write', { writeOnly: true }],
  ['writeonce', { writeOnly: true, writeOnce: true }],
  ['read-writeonce', { writeOnce: true }],
]);

const EFFECTS = new Map<string, WriteEffect | undefined>([
  ...Object.keys(WRITE_EFFECTS).map((name) => [name.toLowerCase(), name as WriteEffect] as const),
  ['modify', undefined],
]);

function constraintOf(element: Element | undefined): Bits['constraint'] {
  const [constraint] = childrenOf(element, 'writeConstraint');
  if (isTrue(constraint, 'writeAsRead')) return 'asRead';
  if (isTrue(constraint, 'useEnumeratedValues')) return 'enumerated';
  const [range] = childrenOf(constraint, 'range');
  const [minimum, maximum] = [numberOf(range, 'minimum'), numberOf(range, 'maximum')];
  if (minimum === undefined || maximum === undefined) return undefined;
  return { minimum: hex(minimum), maximum: hex(maximum) };
}

/** How a register or a field may be used. `scopes` are it and what is around it, innermost first. */
export function accessOf(scopes: Element[], warn: (trouble: string) => void) {
  const inherited = <Meaning>(tag: string, meanings: Map<string, Meaning>) => {
    const owner = scopes.find((scope) => textOf(scope, tag));
    const text = textOf(owner, tag);
    if (text && owner === scopes[0] && !meanings.has(text.toLowerCase()))
      warn(`has "${text}" for its ${tag}, which is not known`);
    return meanings.get(text?.toLowerCase() ?? '');
  };
  // A register's range is for all its bits together.
  const around = constraintOf(scopes[1]);
  return {
    ...inherited('access', ACCESSES),
    writeEffect: inherited('modifiedWriteValues', EFFECTS),
    constraint: constraintOf(scopes[0]) ?? (typeof around === 'string' ? around : undefined),
  };
}
