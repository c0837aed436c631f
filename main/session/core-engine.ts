import type { Engine, RegisterReader, SourceIndex, StackReader } from '../../app/engine';
import type { MemoryInspector } from '../../app/model/machine';
import type { PathMapping } from '../../app/model/workspace';
import type { GdbEngine } from '../gdb/gdb-engine';
import type { NativeEngine } from '../native/native-engine';

/** gdb takes seconds to reach a frame deeper than this, and answers nothing else meanwhile. */
export const DEEPEST_FOR_GDB = 10_000;

interface JoinedGdb {
  engine: GdbEngine;
  servesPanels: boolean;
  /** Whether it numbers the threads as the report does. */
  sharesThreads: boolean;
}

/** A core's engine: the native one from the start, and gdb from when it is ready and fit. */
export class CoreEngine implements Engine {
  /** Runs before each use of gdb, and may take it away. */
  beforeGdb?: () => void;
  private joined?: JoinedGdb;
  private isJustChecked = false;

  constructor(readonly native: NativeEngine) {}

  /** Set while gdb has the core open. */
  get gdb(): JoinedGdb | undefined {
    if (this.joined && !this.isJustChecked) {
      this.isJustChecked = true;
      queueMicrotask(() => (this.isJustChecked = false));
      this.beforeGdb?.();
    }
    return this.joined;
  }

  set gdb(joined: JoinedGdb | undefined) {
    this.joined = joined;
  }

  private get serving(): NativeEngine | GdbEngine {
    return this.gdb?.servesPanels ? this.gdb.engine : this.native;
  }

  get name(): string {
    const { gdb, serving } = this;
    return gdb && !gdb.servesPanels
      ? `${serving.name}, ${gdb.engine.name} at the console`
      : serving.name;
  }

  get values() {
    return this.serving.values;
  }

  /** The MPX registers always come from the core's own notes, as gdb 16 no longer knows them. */
  readonly registers: RegisterReader = {
    list: async (frame) => {
      const { serving, native } = this;
      const all = await serving.registers.list(frame);
      if (serving === native) return all;
      const own = await native.registers.list({ ...frame, level: 0 });
      return [
        ...all.filter(({ group }) => group !== 'bounds'),
        ...own.filter(({ group }) => group === 'bounds'),
      ];
    },
  };

  /** gdb's map of a core has only the files in it, and no permissions. */
  readonly inspector: MemoryInspector = {
    format: () => this.native.inspector.format(),
    regions: () => this.native.inspector.regions(),
    measure: (frame, expression) => this.serving.inspector.measure(frame, expression),
    bytesOf: (frame, expression) => this.serving.inspector.bytesOf(frame, expression),
  };

  get commands() {
    return this.gdb?.engine.commands;
  }

  get disassembly() {
    return this.gdb?.engine.disassembly;
  }

  get expressions() {
    return this.gdb?.engine.expressions;
  }

  get modules() {
    return this.native.modules;
  }

  get memory() {
    return this.serving.memory;
  }

  readonly stack: StackReader = {
    threadDetails: (threadIds) => this.serving.stack.threadDetails(threadIds),
    frames: (threadId, from, count) => this.serving.stack.frames(threadId, from, count),
    select: async (ref) => {
      const { gdb, serving } = this;
      const frame = await serving.stack.select(ref);
      if (serving !== this.serving) return this.stack.select(ref);
      // The console follows where it can; the frame may be one that gdb cannot find.
      if (gdb?.sharesThreads && !gdb.servesPanels && ref.level < DEEPEST_FOR_GDB)
        gdb.engine.stack.select(ref).catch(() => {});
      return frame;
    },
  };

  readonly sources: SourceIndex = {
    files: () => this.serving.sources.files(),
    entry: () => this.native.sources.entry(),
    has: (file) => this.serving.sources.has(file),
    setMappings: async (mappings: PathMapping[]) => {
      await this.native.sources.setMappings(mappings);
      await this.gdb?.engine.sources.setMappings(mappings);
    },
  };

  cancel(): void {
    this.native.cancel();
    this.gdb?.engine.cancel();
  }

  async dispose(): Promise<void> {
    await Promise.all([this.native.dispose(), this.gdb?.engine.dispose()]);
  }
}
