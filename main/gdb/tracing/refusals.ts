import { listOf } from '../../../app/wording';

const OUT_OF_REACH = /DWARF operator|pieces exceed|bit pieces/;
const NEXT_LINE = 'Try another line, or build with -Og.';

export const isOptimisedOut = (refusal: string) => refusal.includes('optimized out');

/** The name that gdb took for a convenience variable, if that is its complaint. */
export const unknownVariableIn = (refusal: string) =>
  /(\$\w+) is not a trace state variable/.exec(refusal)?.[1];

/** gdb says only that it cannot translate it. */
function explainUntranslatable(expression: string): string {
  const counted = /(\$\w+)\s*(\+\+|--)|(\+\+|--)\s*(\$\w+)/.exec(expression);
  if (counted)
    return `gdbserver has no ++ or --. Write ${counted[1] ?? counted[4]} ${(counted[2] ?? counted[3])![0]}= 1.`;
  if (expression.includes('"'))
    return `gdbserver has no strings, so it cannot evaluate ${expression}. Compare one character, as in name[0] == 'a'.`;
  return `gdbserver cannot evaluate ${expression}, as it calls no functions or operators. Use the data that they read.`;
}

/** Puts gdb's refusal to compile an expression for the server as a cause and a next step. */
export function explainRefusal(expression: string, refusal: string, isCondition: boolean): string {
  const unknown = unknownVariableIn(refusal);
  if (unknown)
    return `${unknown} is not a state variable. Add it in Trace Settings, or assign to it in a teval action.`;
  if (refusal.startsWith('May only assign'))
    return isCondition
      ? `${expression} assigns, which a condition cannot. Write == to compare.`
      : `gdbserver assigns only to state variables, so ${expression} cannot be evaluated. Write one such as $hits = $hits + 1.`;
  if (
    /Unsupported type code|Invalid (combination of )?type|not scalar|pseudo-register|non-(scalar|integer)/.test(
      refusal,
    )
  )
    return isCondition
      ? `gdbserver computes with integers and pointers only, so it cannot test ${expression}. Collect the value, and filter the frames by it in the Trace panel.`
      : `gdbserver computes with integers and pointers only. Collect the parts of ${expression} instead.`;
  if (refusal.includes('tls_address'))
    return `gdbserver cannot reach ${expression}, which is thread-local. Trace a local copy of it.`;
  if (isOptimisedOut(refusal)) return `${expression} is optimised out here. ${NEXT_LINE}`;
  if (OUT_OF_REACH.test(refusal))
    return `The optimiser has put ${expression} out of gdbserver's reach here. ${NEXT_LINE}`;
  if (/Unsupported operator|Cannot translate/.test(refusal))
    return explainUntranslatable(expression);
  const hint = refusal.startsWith('No symbol') ? ' Check the name, or try another line.' : '';
  return `${expression} cannot be ${isCondition ? 'tested' : 'traced'} here. ${refusal.replace(/\.?$/, '.')}${hint}`;
}

export function explainUnreachable(label: string, names: string[], others: string[]): string {
  const rest = others.length > 0 ? `Collect ${listOf(others)} by name` : 'Try another line';
  return `${label} cannot be collected here, as gdbserver cannot reach ${listOf(names)}. ${rest}, or build with less optimisation.`;
}
