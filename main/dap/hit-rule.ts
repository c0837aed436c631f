import { UserError } from '../../app/errors';

/** Which of a breakpoint's hits stop the program. Hits count from 1. */
export interface HitRule {
  first: number;
  last?: number;
  every?: number;
}

export function parseHitRule(written: string | undefined): HitRule {
  if (!written?.trim()) return { first: 1 };
  const [, operator = '>=', digits] = /^\s*(>=?|<=?|={1,3}|%)?\s*(\d{1,9})\s*$/.exec(written) ?? [];
  const number = Number(digits);
  if (!digits)
    throw new UserError(
      `"${written}" is not a hit condition. Write a number, or one after >, >=, ==, <, <= or %.`,
    );
  if (operator === '>') return { first: number + 1 };
  if (operator === '>=') return { first: Math.max(number, 1) };
  const bound = operator === '<' ? number - 1 : number;
  if (bound < 1) throw new UserError(`No hit meets "${written}", as hits count from 1.`);
  if (operator === '%') return { first: number, every: number };
  return { first: operator.startsWith('=') ? number : 1, last: bound };
}
