import { At, Tag } from '../dwarf/constants';
import { mostDerived } from './dynamic-type';
import { evaluate } from './expression/evaluate';
import { parseExpression } from './expression/parser';
import { FrameNames, isVariable } from './frame-names';
import { pathByAddress, pathToWhole, quotedIfNeeded } from './paths';
import type { ProgramFrame } from './program';
import { Value } from './value';

export interface Variable {
  name: string;
  kind: 'argument' | 'local';
  /** An inner block declares the same name, so an expression would find that one. */
  shadowed: boolean;
  /** Where it is declared. */
  line: number | undefined;
  value: Value;
}

const SUFFIX_SAFE = ['name', 'register', 'member', 'index'];

/** The variables and expressions of one frame of the call stack. */
export class FrameScope {
  private readonly names: FrameNames;

  /** @param inlineDepth Which of the address's source frames is meant; 0 is the innermost. */
  constructor(frame: ProgramFrame, inlineDepth = 0) {
    this.names = new FrameNames(frame, inlineDepth);
  }

  /** The arguments, then the locals from the innermost block outwards. */
  variables(): Variable[] {
    const seen = new Set<string>();
    const variables: Variable[] = [];
    for (const die of this.names.declarations.flat().filter(isVariable)) {
      const { name } = die;
      const isExtern = die.flag(At.declaration) && !die.has(At.location);
      const datum = name === undefined || isExtern ? undefined : this.names.localValue(die);
      if (name === undefined || !datum) continue;
      variables.push({
        name,
        kind: die.tag === Tag.formalParameter ? 'argument' : 'local',
        shadowed: seen.has(name),
        line: die.holderOf(At.declLine)?.number(At.declLine),
        value: new Value(
          datum,
          seen.has(name)
            ? pathByAddress(datum.referent)
            : { text: quotedIfNeeded(name), takesSuffix: true },
        ),
      });
      seen.add(name);
    }
    const ofKind = (wanted: Variable['kind']) => variables.filter(({ kind }) => kind === wanted);
    return [...ofKind('argument'), ...ofKind('local')];
  }

  /** Throws a UserError that says what is wrong with the expression. */
  evaluate(expression: string): Value {
    const tree = parseExpression(expression, this.names);
    const path = { text: expression.trim(), takesSuffix: SUFFIX_SAFE.includes(tree.kind) };
    const datum = evaluate(tree, this.names);
    // A cast asks for just that class.
    const whole = tree.kind === 'unary' ? mostDerived(datum) : datum;
    return new Value(whole, whole === datum ? path : pathToWhole(path, datum.type, whole.type));
  }
}
