import { type Budget, Cursor, fail, isDigit, isUpper } from '../cursor';
import type { Node } from './tree';

export interface Dialect {
  /** Says `std::string` and `std::ostream` where the name abbreviates them. */
  usesAliases: boolean;
  /** Older compilers wrote `A::x` in an expression with no `E` after the scope. */
  hasUnterminatedScopes: boolean;
}

/** The state that the parse-* files share. */
export class Parser extends Cursor {
  readonly substitutions: Node[] = [];
  /** A constructor does not spell out its name: it is that of the class, which came last. */
  lastIdentifier?: string;
  isInConversionType = false;
  sawAmbiguousScope = false;

  constructor(
    text: string,
    readonly budget: Budget,
    readonly dialect: Dialect,
  ) {
    super(text);
  }

  /** Makes the node available to later back references. */
  remember(node: Node): Node {
    this.substitutions.push(node);
    return node;
  }

  /** `_` is 0, `0_` is 1, and so on. */
  index(): number {
    const value = this.peek() === '_' ? 0 : this.decimal() + 1;
    this.expect('_');
    return value;
  }

  /** As `index`, in base 36. */
  sequenceIndex(): number {
    const digits = this.takeWhile((character) => isDigit(character) || isUpper(character));
    this.expect('_');
    return digits ? parseInt(digits, 36) + 1 : 0;
  }

  sourceName(): string {
    const text = this.take(this.decimal()) || fail();
    return /^_GLOBAL_[._$]N/.test(text) ? '(anonymous namespace)' : text;
  }
}
