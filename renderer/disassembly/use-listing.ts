import { useCallback, useEffect, useRef, useState } from 'react';
import { StaleError, messageOf } from '../../app/errors';
import type { Instruction } from '../../app/model/code';
import { request } from '../store/requests';
import { sourcesOf } from './source-lines';

const BEFORE = 60;
const AFTER = 120;
const PAGE = 100;
const MOST_KEPT = 1000;

/** An address to show. Each new object is scrolled to. */
export interface Goal {
  address: string;
}

interface Listing {
  instructions: Instruction[];
  sources?: Map<string, string[]>;
  /** The goal that it was read for. */
  goal?: Goal;
  error?: string;
}

type Edge = 'start' | 'end';

async function extended(instructions: Instruction[], edge: Edge): Promise<Instruction[]> {
  const { address } = instructions.at(edge === 'start' ? 0 : -1)!;
  const more = await request('disassemble', {
    address,
    skip: edge === 'start' ? -PAGE : 1,
    count: PAGE,
  });
  if (more.length === 0) return instructions;
  return edge === 'start'
    ? [...more, ...instructions].slice(0, MOST_KEPT)
    : [...instructions, ...more].slice(-MOST_KEPT);
}

/**
 * A window on the address space, which slides as the user scrolls.
 * @param revision Changes when code may have; absent while it cannot be read.
 * @param inSight Gives the first address on show, around which the window is read again.
 */
export function useListing(
  goal: Goal | undefined,
  revision: string | undefined,
  inSight: () => string | undefined,
) {
  const [listing, setListing] = useState<Listing>({ instructions: [] });
  const latest = useRef(listing);
  const turn = useRef(Promise.resolve());
  const isExtending = useRef(false);

  const inTurn = useCallback((next: (current: Listing) => Promise<Listing>) => {
    turn.current = turn.current.then(async () => {
      try {
        latest.current = await next(latest.current);
      } catch (error) {
        if (error instanceof StaleError) return;
        latest.current = { instructions: [], error: messageOf(error) };
      }
      setListing(latest.current);
    });
    return turn.current;
  }, []);

  useEffect(() => {
    if (!goal || revision === undefined) return undefined;
    let wanted = true;
    void inTurn(async (current) => {
      if (!wanted) return current;
      const address = (current.goal === goal && inSight()) || goal.address;
      const instructions = await request('disassemble', {
        address,
        skip: -BEFORE,
        count: BEFORE + AFTER,
      });
      return { instructions, goal, sources: await sourcesOf(instructions) };
    });
    return () => {
      wanted = false;
    };
  }, [goal, revision, inSight, inTurn]);

  const extend = useCallback(
    (edge: Edge) => {
      if (isExtending.current || revision === undefined) return;
      isExtending.current = true;
      const asked = latest.current;
      void inTurn(async (current) => {
        try {
          if (current !== asked || current.instructions.length === 0) return current;
          const instructions = await extended(current.instructions, edge);
          if (instructions === current.instructions) return current;
          return { ...current, instructions, sources: await sourcesOf(instructions) };
        } finally {
          isExtending.current = false;
        }
      });
    },
    [inTurn, revision],
  );

  return { ...listing, extend };
}
