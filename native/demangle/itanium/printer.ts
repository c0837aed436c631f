import { Budget, fail } from '../cursor';
import { arrayOf, type Declarator, functionOf, plain, qualify, wrap } from './declarator';
import {
  childrenOf,
  type FunctionType,
  type Node,
  operand,
  type Piece,
  type Template,
  templateOf,
  type TemplateParameter,
} from './tree';

type NodeOf<Kind> = Extract<Node, { kind: Kind }>;

/** The arguments of the function templates being printed, innermost first. */
interface Scope {
  arguments: Node[];
  outer?: Scope;
}

/** What a template parameter means depends on where it is printed, not on where it was parsed. */
interface Context {
  scope?: Scope;
  /** The element that a pack stands for in the expansion under way; in a fold, the whole pack. */
  packIndex: number | 'all';
  /** The template whose name is being printed, to which a conversion operator's type may refer. */
  template?: Template;
  /** In a lambda's signature, parameters are the lambda's own. These are the declared ones. */
  lambdaParameters?: string[];
}

export class Printer {
  private readonly budget = new Budget();
  private context: Context = { packIndex: 0 };
  /** A substitution for `T&` keeps the meaning that it had where it first appeared. */
  private readonly firstScopes = new Map<Node, Scope | undefined>();
  private readonly openReferences: Node[] = [];

  print(piece: Piece): string {
    if (typeof piece === 'string') return this.budget.charge(piece);
    const { left, right } = this.declarator(piece);
    return left + right;
  }

  private within<Result>(change: Partial<Context>, step: () => Result): Result {
    const { context } = this;
    this.context = { ...context, ...change };
    const result = step();
    this.context = context;
    return result;
  }

  private declarator(node: Node): Declarator {
    const declarator = this.budget.descend(() => this.layOut(node));
    this.budget.charge(declarator.left + declarator.right);
    return declarator;
  }

  private layOut(node: Node): Declarator {
    switch (node.kind) {
      case 'identifier':
      case 'builtin':
      case 'structor':
        return plain(node.text);
      case 'scoped':
      case 'local':
        return plain(`${this.print(node.scope)}::${this.print(node.name)}`);
      case 'tagged':
        return plain(`${this.print(node.name)}[abi:${node.tag}]`);
      case 'conversion': {
        const scope = this.scopeOf(this.context.template);
        return plain(`operator ${this.within({ scope }, () => this.print(node.type))}`);
      }
      case 'lambda':
        return plain(this.lambda(node));
      case 'encoding':
        return plain(this.encoding(node));
      case 'special':
        return plain(node.label + this.print(node.target));
      case 'template':
        return plain(this.within({ template: node }, () => this.template(node)));
      case 'parameter':
        return this.parameter(node);
      case 'pack':
      case 'list':
        return plain(this.list(node.items));
      case 'expansion':
        return plain(this.expansion(node.pattern));
      case 'packSize':
        return plain(`${node.items.reduce((size, item) => size + this.sizeOf(item), 0)}`);
      case 'fold':
        return this.within({ packIndex: 'all' }, () => this.declarator(node.body));
      case 'function':
        return functionOf(node.returns && this.declarator(node.returns), this.signature(node));
      case 'pointer':
        return wrap(this.declarator(node.target), '*');
      case 'reference':
        return this.reference(node);
      case 'memberPointer':
        return wrap(this.declarator(node.target), `${this.print(node.owner)}::*`, true);
      case 'qualified':
        return qualify(this.declarator(node.target), node.qualifiers);
      case 'array':
        return arrayOf(this.declarator(node.element), this.print(node.length ?? ''));
      case 'phrase':
        return plain(this.join(node.pieces));
    }
  }

  private join(pieces: Piece[]): string {
    return pieces.reduce<string>((text, piece) => text + this.print(piece), '');
  }

  /** Empty packs leave no comma behind at the end of a list. Elsewhere c++filt keeps theirs. */
  private items(nodes: Node[]): string[] {
    const texts = nodes.map((node) => this.print(node));
    while (texts.at(-1) === '') texts.pop();
    return texts;
  }

  private list(nodes: Node[]): string {
    return this.items(nodes).join(', ');
  }

  private template(node: Template): string {
    const name = this.print(node.name);
    const items = this.items(node.arguments);
    // c++filt parts `> >`, except where an empty pack lies between the two.
    const needsGap = items.length === node.arguments.length && items.at(-1)?.endsWith('>');
    return `${name}${name.endsWith('<') ? ' ' : ''}<${items.join(', ')}${needsGap ? ' ' : ''}>`;
  }

  private signature({ parameters, suffix }: FunctionType): string {
    return `(${this.list(parameters)})${this.join(suffix)}`;
  }

  /** The parts are visited in reading order, on which `firstScopes` depends. */
  private encoding({ name, type }: NodeOf<'encoding'>): string {
    const scope = this.scopeOf(templateOf(name));
    const returns = this.within({ scope }, () => type.returns && this.declarator(type.returns));
    const head = this.print(name);
    const signature = this.within({ scope }, () => this.signature(type));
    const { left, right } = functionOf(returns, head + signature);
    return left + right;
  }

  private lambda({ templateHead, parameters, number }: NodeOf<'lambda'>): string {
    const lambdaParameters: string[] = [];
    return this.within({ lambdaParameters }, () => {
      const declarations = templateHead.map((declaration, index) => {
        const sort = this.print(declaration);
        const letter = sort.startsWith('template<')
          ? 'TT'
          : sort.startsWith('typename')
            ? 'T'
            : 'N';
        lambdaParameters.push(`$${letter}${index}`);
        return `${sort} $${letter}${index}`;
      });
      const head = declarations.length > 0 ? `<${declarations.join(', ')}>` : '';
      return `{lambda${head}(${this.list(parameters)})#${number}}`;
    });
  }

  private scopeOf(template: Template | undefined): Scope | undefined {
    const { scope } = this.context;
    return template ? { arguments: template.arguments, outer: scope } : scope;
  }

  private argumentFor({ index }: TemplateParameter): Node {
    const { scope, packIndex } = this.context;
    const argument = scope?.arguments[index] ?? fail();
    if (argument.kind !== 'pack' || packIndex === 'all') return argument;
    return argument.items[packIndex] ?? fail();
  }

  private parameter(node: TemplateParameter): Declarator {
    const { lambdaParameters, scope } = this.context;
    if (lambdaParameters) return plain(lambdaParameters[node.index] ?? `auto:${node.index + 1}`);
    const argument = this.argumentFor(node);
    return this.within({ scope: scope?.outer }, () => this.declarator(argument));
  }

  private reference(node: NodeOf<'reference'>): Declarator {
    const { target } = node;
    if (target.kind !== 'parameter' || this.context.lambdaParameters) {
      return this.collapse(node, target);
    }
    if (!this.firstScopes.has(target)) this.firstScopes.set(target, this.context.scope);
    const isOpen = this.openReferences.includes(target);
    const scope = isOpen ? this.context.scope : this.firstScopes.get(target);
    this.openReferences.push(target);
    const declarator = this.within({ scope }, () => this.collapse(node, this.argumentFor(target)));
    this.openReferences.pop();
    return declarator;
  }

  /** A reference to a reference is one reference, and an rvalue one only if both are. */
  private collapse({ target, symbol }: NodeOf<'reference'>, resolved: Node): Declarator {
    if (resolved.kind !== 'reference') return wrap(this.declarator(target), symbol);
    return wrap(this.declarator(resolved.target), symbol === '&' ? symbol : resolved.symbol);
  }

  private expansion(pattern: Node): string {
    const pack = this.context.lambdaParameters ? undefined : this.packIn(pattern);
    if (!pack) return `${this.print(operand(pattern))}...`;
    const elements = pack.map((_, packIndex) =>
      this.within({ packIndex }, () => this.print(pattern)),
    );
    return elements.join(', ');
  }

  private sizeOf(item: Node): number {
    return item.kind === 'expansion' ? (this.packIn(item.pattern)?.length ?? 0) : 1;
  }

  private packIn(node: Node): Node[] | undefined {
    return this.budget.descend(() => {
      if (node.kind === 'parameter') {
        const argument = this.context.scope?.arguments[node.index];
        return argument?.kind === 'pack' ? argument.items : undefined;
      }
      const children = childrenOf(node);
      this.budget.spend(children.length);
      for (const child of children) {
        const pack = typeof child === 'object' && this.packIn(child);
        if (pack) return pack;
      }
      return undefined;
    });
  }
}
