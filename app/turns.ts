/** Does one piece of work at a time, in the order given. A failure holds up none of the rest. */
export class Turns {
  private last: Promise<unknown> = Promise.resolve();

  /** Resolves when all the work given so far is over. */
  get idle(): Promise<unknown> {
    return this.last;
  }

  take<Result>(work: () => Promise<Result>): Promise<Result> {
    const done = this.last.then(work);
    this.last = done.catch(() => {});
    return done;
  }
}
