import type { Followed } from './breakpoint-follower';
import { type KeptBreakpoints, isLost } from './kept-breakpoints';
import type { StateStore } from './state-store';

/** Warns of breakpoints that a rebuild left in doubt, until another settles them. */
export class FollowingNotices {
  private readonly ofLost = new Set<string>();
  private readonly ofGuessed = new Set<string>();

  constructor(
    private readonly store: StateStore,
    private readonly kept: KeptBreakpoints,
  ) {}

  tell(news: Followed[]): void {
    const { all } = this.kept;
    if (!all.some(({ breakpoint }) => isLost(breakpoint))) this.withdraw(this.ofLost);
    if (!all.some(({ saved }) => saved.anchor?.fileHash === '')) this.withdraw(this.ofGuessed);

    for (const each of news)
      if ('saved' in each && each.remark) this.warn(this.ofGuessed, each.remark);
    const reasons = news.flatMap((each) => ('lost' in each ? each.lost : []));
    if (reasons.length === 0) return;
    this.warn(
      this.ofLost,
      reasons.length === 1
        ? `A breakpoint was disabled. ${reasons[0]}`
        : `${reasons.length} breakpoints were disabled because their statements cannot be found. The Breakpoints panel says why.`,
    );
  }

  private warn(told: Set<string>, message: string): void {
    told.add(message);
    this.store.notify('warning', message);
  }

  private withdraw(told: Set<string>): void {
    for (const { id, message } of this.store.state.notices)
      if (told.has(message)) this.store.dismiss(id);
    told.clear();
  }
}
