import { At, Tag } from '../dwarf/constants';
import { quotedIfNeeded } from './children';
import { evaluate } from './expression/evaluate';
import { parseExpression } from './expression/parser';
import { FrameNames, isVariable } from './frame-names';
import type { ProgramFrame } from './program';
import { Value } from './value';

export interface Variable {
  name: string;
  kind: 'argument' | 'local';
  /** An inner block declares the same name, so an expression would find that one. */
  shadowed: boolean;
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
        value: new Value(datum, { text: quotedIfNeeded(name), takesSuffix: true }),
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
    return new Value(evaluate(tree, this.names), path);
  }
}
