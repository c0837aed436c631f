import type { StateStore } from './state-store';

/** Sooner than this, a second Stop is more likely a slip than a decision. */
const INSIST_AFTER_MS = 1000;

/** Shows that Stop is under way, and says when to wait no longer. */
export class StopWait {
  private readonly waits = new Set<{ insist?: () => void }>();

  constructor(private readonly store: StateStore) {}

  get isWaiting(): boolean {
    return this.waits.size > 0;
  }

  /** For a second Stop, which ends the wait once that has been offered. */
  insist(): void {
    for (const { insist } of this.waits) insist?.();
  }

  /** Whether the work was done before the patience, or the user's, ran out. */
  async finishes(work: Promise<void>, offer: string, patienceMs?: number): Promise<boolean> {
    const wait: { insist?: () => void } = {};
    const timers: NodeJS.Timeout[] = [];
    const givenUp = new Promise<boolean>((resolve) => {
      const giveUp = () => resolve(false);
      const makeOffer = () => {
        wait.insist = giveUp;
        this.store.set({ busy: offer });
      };
      timers.push(setTimeout(makeOffer, INSIST_AFTER_MS));
      if (patienceMs !== undefined) timers.push(setTimeout(giveUp, patienceMs));
    });
    this.waits.add(wait);
    this.store.set({ busy: 'Stopping' });
    try {
      return await Promise.race([work.then(() => true), givenUp]);
    } finally {
      timers.forEach(clearTimeout);
      this.waits.delete(wait);
      this.store.set({ busy: null });
    }
  }
}
