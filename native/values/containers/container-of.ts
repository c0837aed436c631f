import type { Container } from './container';
import type { Datum } from '../datum';
import { libstdcxxContainerOf } from './libstdcxx';
import { rustContainerOf } from './rust';
import { rustCollectionOf } from './rust-collections';

/** Undefined for any type that is shown as it is laid out. Throws `Unavailable`. */
export function containerOf(datum: Datum): Container | undefined {
  const type = datum.bareType;
  if (type.kind !== 'record') return undefined;
  return type.language === 'rust'
    ? (rustCollectionOf(datum, type) ?? rustContainerOf(datum, type))
    : libstdcxxContainerOf(datum, type);
}
