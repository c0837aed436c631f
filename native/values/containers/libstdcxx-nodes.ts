import { Datum, type Target } from '../datum';
import { layoutOf, memberOf } from '../members';
import { bareTypeOf, type Type } from '../types';
import { checkedCount, type Container, invalid } from './container';
import { elementFinder, type Entry, linkedSequence, wordAt } from './linked';

// Nodes are read by position, as the debug information often leaves their types out.
const [PARENT, LEFT, RIGHT] = [1, 2, 3];
/** The words of links that come before the element in a node. */
const LINKS = { tree: 4, list: 2, forward: 1 };
const DEEPEST_TREE = 128;
/** A forward_list has to be walked to be counted. */
const MOST_COUNTED = 1 << 20;

const argumentOf = (datum: Datum | undefined, index: number) =>
  datum && layoutOf(datum.type)?.templateArgument(index);

/** gcc leaves out the template arguments of a class that was first declared without their names. */
function elementTypeOf(datum: Datum): Type | undefined {
  const reference = layoutOf(datum.type)?.nestedType('reference');
  const bare = reference && bareTypeOf(reference);
  return argumentOf(datum, 0) ?? (bare?.kind === 'reference' ? bare.target : undefined);
}

function* treeNodes(target: Target, header: bigint): Generator<bigint> {
  const above: bigint[] = [];
  for (let node = wordAt(target, header, PARENT); node || above.length > 0;) {
    for (; node; node = wordAt(target, node, LEFT)) if (above.push(node) > DEEPEST_TREE) return;
    const next = above.pop()!;
    yield next;
    node = wordAt(target, next, RIGHT);
  }
}

/** Each node begins with a pointer to the next. */
function* chainedNodes(target: Target, head: bigint): Generator<bigint> {
  for (let node = wordAt(target, head); node && node !== head; node = wordAt(target, node))
    yield node;
}

function* entriesIn(
  nodes: Iterable<bigint>,
  elementOf: (node: bigint) => Datum,
  isMap: boolean,
): Generator<[bigint, ...Entry]> {
  for (const node of nodes) {
    const element = elementOf(node);
    const [key, value] = isMap ? ['first', 'second'].map((name) => memberOf(element, name)) : [];
    yield key && value ? [node, value, key] : [node, element];
  }
}

interface Nodes {
  type: Type | undefined;
  head: Datum | undefined;
  count: bigint | undefined;
  links: number;
}

function sequenceOf(template: string, { type, head, count, links }: Nodes) {
  const address = head?.storage.address;
  if (!type || !head || address === undefined || count === undefined) return undefined;
  const { target } = head;
  const nodes = (links === LINKS.tree ? treeNodes : chainedNodes)(target, address);
  const entries = entriesIn(nodes, elementFinder(target, type, links), template.endsWith('map'));
  return { ...linkedSequence(`std::${template}`, count, entries), isNumbered: true };
}

function readTree(datum: Datum, template: string): Container | undefined {
  const tree = memberOf(datum, '_M_t');
  return sequenceOf(template, {
    type: argumentOf(tree, 1),
    head: memberOf(tree, '_M_impl', '_M_header'),
    count: memberOf(tree, '_M_impl', '_M_node_count')?.bits(),
    links: LINKS.tree,
  });
}

function readHashTable(datum: Datum, template: string): Container | undefined {
  const table = memberOf(datum, '_M_h');
  return sequenceOf(template, {
    type: argumentOf(table, 1),
    head: memberOf(table, '_M_before_begin'),
    count: memberOf(table, '_M_element_count')?.bits(),
    links: LINKS.forward,
  });
}

function countNodes({ target, storage }: Datum, what: string): bigint | undefined {
  if (storage.address === undefined) return undefined;
  const seen = new Set<bigint>();
  for (const node of chainedNodes(target, storage.address)) {
    if (seen.has(node)) throw invalid(what);
    if (seen.add(node).size === MOST_COUNTED) break;
  }
  return BigInt(seen.size);
}

function readList(datum: Datum, template: string): Container | undefined {
  const isForward = template === 'forward_list';
  const head = memberOf(datum, '_M_impl', isForward ? '_M_head' : '_M_node');
  const sequence = sequenceOf(template, {
    type: elementTypeOf(datum),
    head,
    count: memberOf(head, '_M_size')?.bits() ?? (head && countNodes(head, `std::${template}`)),
    links: isForward ? LINKS.forward : LINKS.list,
  });
  const heading = isForward ? 'std::forward_list' : 'std::__cxx11::list';
  return sequence && { ...sequence, heading: sequence.count ? heading : `empty ${heading}` };
}

function readDeque(datum: Datum): Container | undefined {
  const fieldsOf = (end: string) =>
    ['_M_cur', '_M_first', '_M_last', '_M_node'].map((name) =>
      memberOf(datum, '_M_impl', end, name),
    );
  const [start, blockStart, blockEnd, firstBlock] = fieldsOf('_M_start');
  const [end, lastStart, , lastBlock] = fieldsOf('_M_finish');
  if (!start || !blockStart || !blockEnd || !firstBlock || !end || !lastStart || !lastBlock)
    return undefined;
  const size = BigInt(start.pointee().size);
  const perBlock = size && (blockEnd.bits() - blockStart.bits()) / size;
  if (perBlock <= 0n) throw invalid('std::deque');
  const skipped = (start.bits() - blockStart.bits()) / size;
  const blocks = (lastBlock.bits() - firstBlock.bits()) / BigInt(start.size);
  const length = blocks * perBlock - skipped + (end.bits() - lastStart.bits()) / size;
  const element = (index: number) => {
    const at = skipped + BigInt(index);
    return firstBlock.element(Number(at / perBlock)).element(Number(at % perBlock));
  };
  return {
    kind: 'sequence',
    heading: `std::deque with ${length} element${length === 1n ? '' : 's'}`,
    count: checkedCount(element, length, 'std::deque'),
    element,
    isLinked: true,
  };
}

function readIterator(datum: Datum, member: string, links: number): Container | undefined {
  const { target } = datum;
  const node = memberOf(datum, member);
  if (node?.bareType.kind !== 'pointer') return undefined;
  if (!links || node.bits() === 0n) return { kind: 'iterator', pointer: node };
  const type = elementTypeOf(datum);
  const address = type && elementFinder(target, type, links)(node.bits()).storage.address;
  if (!type || !address) return undefined;
  return {
    kind: 'iterator',
    pointer: Datum.ofBits(target, target.builtins.pointerTo(type), address),
  };
}

/** The containers whose elements do not lie in a row, and iterators. Throws `Unavailable`. */
export function nodeContainerOf(datum: Datum, template: string): Container | undefined {
  if (/^(multi)?(map|set)$/.test(template)) return readTree(datum, template);
  if (/^unordered_(multi)?(map|set)$/.test(template)) return readHashTable(datum, template);
  if (/^(forward_)?list$/.test(template)) return readList(datum, template);
  switch (template.replace('const_', '')) {
    case 'deque':
      return readDeque(datum);
    case '_Rb_tree_iterator':
      return readIterator(datum, '_M_node', LINKS.tree);
    case '_List_iterator':
      return readIterator(datum, '_M_node', LINKS.list);
    case '_Fwd_list_iterator':
      return readIterator(datum, '_M_node', LINKS.forward);
    case '_Node_iterator':
      return readIterator(datum, '_M_cur', LINKS.forward);
    case '_Deque_iterator':
      return readIterator(datum, '_M_cur', 0);
    case '__normal_iterator':
      return readIterator(datum, '_M_current', 0);
    default:
      return undefined;
  }
}
