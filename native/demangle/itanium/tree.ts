// What the parser makes of a name. Substitutions share nodes, so this is a graph without cycles.

/** Text, and the nodes to print within it. */
export type Piece = string | Node;

export interface FunctionType {
  kind: 'function';
  returns?: Node;
  parameters: Node[];
  /** What follows the parameters, such as ` const &` or ` noexcept`. */
  suffix: Piece[];
}

export interface Template {
  kind: 'template';
  name: Node;
  arguments: Node[];
}

export interface TemplateParameter {
  kind: 'parameter';
  index: number;
}

export type Node =
  | { kind: 'identifier'; text: string }
  | { kind: 'builtin'; text: string }
  | { kind: 'scoped'; scope: Node; name: Node }
  | { kind: 'local'; scope: Node; name: Node }
  | { kind: 'tagged'; name: Node; tag: string }
  /** A constructor or destructor. */
  | { kind: 'structor'; text: string }
  | { kind: 'conversion'; type: Node }
  | { kind: 'lambda'; templateHead: Node[]; parameters: Node[]; number: number }
  | { kind: 'encoding'; name: Node; type: FunctionType }
  /** A table, thunk or the like that belongs to `target`. */
  | { kind: 'special'; label: string; target: Node }
  | Template
  | TemplateParameter
  | { kind: 'pack'; items: Node[] }
  | { kind: 'expansion'; pattern: Node }
  | { kind: 'packSize'; items: Node[] }
  | { kind: 'fold'; body: Node }
  | FunctionType
  | { kind: 'pointer'; target: Node }
  | { kind: 'reference'; target: Node; symbol: '&' | '&&' }
  | { kind: 'memberPointer'; target: Node; owner: Node }
  | { kind: 'qualified'; target: Node; qualifiers: string[] }
  | { kind: 'array'; element: Node; length?: Node }
  /** Whatever prints the same in every context. A primary one needs no parentheses as an operand. */
  | { kind: 'phrase'; pieces: Piece[]; isPrimary?: boolean }
  /** Separated by commas. */
  | { kind: 'list'; items: Node[] };

export const identifier = (text: string): Node => ({ kind: 'identifier', text });
export const phrase = (...pieces: Piece[]): Node => ({ kind: 'phrase', pieces });
export const list = (items: Node[]): Node => ({ kind: 'list', items });
export const scoped = (scope: Node | undefined, name: Node): Node =>
  scope ? { kind: 'scoped', scope, name } : name;

/** Adds parentheses where c++filt does, which is around all but the plainest operands. */
export function operand(node: Node): Node {
  const isPrimary =
    node.kind === 'phrase' ? node.isPrimary : node.kind === 'identifier' || node.kind === 'scoped';
  return isPrimary ? node : phrase('(', node, ')');
}

/** The template that a function's name instantiates, if any. */
export function templateOf(name: Node): Template | undefined {
  while (name.kind === 'local') name = name.name;
  return name.kind === 'template' ? name : undefined;
}

/** The nodes in which a parameter pack that an expansion refers to may lie. */
export function childrenOf(node: Node): (Piece | undefined)[] {
  switch (node.kind) {
    case 'scoped':
    case 'local':
      return [node.scope, node.name];
    case 'conversion':
      return [node.type];
    case 'encoding':
      return [node.name, node.type];
    case 'template':
      return [node.name, ...node.arguments];
    case 'pack':
    case 'packSize':
    case 'list':
      return node.items;
    case 'function':
      return [node.returns, ...node.parameters, ...node.suffix];
    case 'special':
    case 'pointer':
    case 'reference':
    case 'qualified':
      return [node.target];
    case 'memberPointer':
      return [node.owner, node.target];
    case 'array':
      return [node.length, node.element];
    case 'phrase':
      return node.pieces;
    default:
      return [];
  }
}
