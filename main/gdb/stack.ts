import type { StackReader } from '../../app/engine';
import { messageOf } from '../../app/errors';
import type {
  Frame,
  FramePage,
  FrameRef,
  Selection,
  ThreadDetails,
} from '../../app/model/execution';
import { parseFrame } from './frames';
import type { CallKind, MiConnection, MiReply } from './mi/connection';
import { tupleOf, tuplesOf } from './mi/fields';
import { type MiCommand, cli, literal, mi, within } from './mi/quoting';
import { readThread, readThreadAlone } from './thread-details';
import type { ThreadTable } from './thread-table';

/** Frames, and the thread and frame that the window and the console share. */
export class GdbStack implements StackReader {
  /** gdb's own selection, as last seen. */
  selected?: FrameRef;
  private keepsSelection?: boolean;
  private readonly inlinedByPlace = new Map<string, boolean>();

  constructor(
    private readonly gdb: MiConnection,
    private readonly table: ThreadTable,
    private readonly isRemote: () => boolean,
  ) {
    gdb.on('async', (name) => name === 'thread-group-started' && this.inlinedByPlace.clear());
  }

  /** Runs a command in a thread or frame, and leaves the user's selection as it was. */
  async request(
    context: Partial<FrameRef> | null,
    command: MiCommand,
    activity?: string,
    call?: CallKind,
  ): Promise<MiReply> {
    try {
      return await this.gdb.request(within(context, command), activity, call);
    } finally {
      if (context && !this.keepsSelection) await this.restoreSelection(context);
    }
  }

  async threadDetails(threadIds: number[]): Promise<ThreadDetails[]> {
    const details: ThreadDetails[] = [];
    for (const id of threadIds) {
      const ask = () =>
        this.table.isCrowded && this.isRemote()
          ? readThreadAlone(this, id, this.table.isRunning(id))
          : readThread(this.gdb, id);
      // Another thread's registers and top frame take several round trips to a server.
      details.push(...(await (id === this.selected?.threadId ? ask() : this.gdb.whenQuiet(ask))));
    }
    return details;
  }

  async frames(threadId: number, from: number, count: number): Promise<FramePage> {
    // One frame past the page tells whether there are more, with no count of the whole stack.
    const { data } = await this.request(
      { threadId },
      mi`-stack-list-frames ${from} ${from + count}`,
    );
    const frames = tuplesOf(data, 'stack').map(parseFrame);
    for (const [index, frame] of frames.entries()) {
      if (frame.pc === frames[index + 1]?.pc) frame.inlined = await this.isInlined(threadId, frame);
    }
    return { frames: frames.slice(0, count), more: frames.length > count };
  }

  async select(ref: FrameRef): Promise<Frame | undefined> {
    const { threadId, level } = ref;
    if (level === 0 || this.table.isRunning(threadId)) {
      await this.gdb.send(mi`-thread-select ${threadId}`);
      this.selected = { threadId, level: 0 };
      if (this.table.isRunning(threadId)) return undefined;
    }
    // The console prints each frame that is selected, so an outer one is reached in one move.
    await this.gdb.send(within({ threadId }, mi`-stack-select-frame ${literal(level)}`));
    this.selected = ref;
    return this.currentFrame();
  }

  async readSelection(): Promise<Selection | undefined> {
    const threadId = await this.currentThread();
    if (!threadId) return undefined;
    const frame = this.table.isRunning(threadId) ? undefined : await this.currentFrame();
    this.selected = { threadId, level: frame?.level ?? 0 };
    return { threadId, frame };
  }

  /** During a call from the console, a thread counts as stopped and yet has no frames. */
  async isInsideCall(): Promise<boolean> {
    const { selected } = this;
    if (!selected || !this.table.isLive || this.table.isRunning(selected.threadId)) return false;
    const refusal = await this.gdb.send(mi`-stack-info-frame`).then(() => '', messageOf);
    return /is (running|executing)/.test(refusal) && !this.table.isRunning(selected.threadId);
  }

  /** MI's own commands for this fetch the list of all threads from a server. */
  async currentThread(): Promise<number | undefined> {
    const id = Number((await this.gdb.attempt(cli('output/d $_gthread')))?.output);
    return this.table.has(id) ? id : undefined;
  }

  private async currentFrame(): Promise<Frame | undefined> {
    const frame = tupleOf((await this.gdb.attempt(mi`-stack-info-frame`))?.data ?? {}, 'frame');
    return frame && parseFrame(frame);
  }

  /** Before gdb 12, --thread and --frame change the selection for good. */
  private async restoreSelection({ threadId, level }: Partial<FrameRef>): Promise<void> {
    const { selected } = this;
    if (
      !selected ||
      (threadId === selected.threadId && (level ?? selected.level) === selected.level)
    )
      return;
    this.keepsSelection ??=
      threadId === selected.threadId
        ? (await this.currentFrame())?.level === selected.level
        : (await this.currentThread()) === selected.threadId;
    if (this.keepsSelection || this.selected !== selected) return;
    await Promise.all([
      this.gdb.attempt(mi`-thread-select ${selected.threadId}`),
      this.gdb.attempt(mi`-stack-select-frame ${literal(selected.level)}`),
    ]);
  }

  /** MI does not mark inlined frames, and recursion also gives two frames one address. */
  private async isInlined(threadId: number, frame: Frame): Promise<boolean> {
    const place = `${frame.pc} ${frame.function} ${frame.line}`;
    let inlined = this.inlinedByPlace.get(place);
    if (inlined === undefined) {
      const { output } = await this.request(
        { threadId },
        cli(`info frame level ${literal(frame.level)}`),
      );
      inlined = output.includes('inlined into frame');
      this.inlinedByPlace.set(place, inlined);
    }
    return inlined;
  }
}
