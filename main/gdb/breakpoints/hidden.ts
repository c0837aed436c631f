import type { SourceLine } from '../../../app/model/execution';
import type { MiConnection } from '../mi/connection';
import { numberOf, tupleOf } from '../mi/fields';
import { type Argument, flag, mi } from '../mi/quoting';

export function lineOptions({ file, line }: SourceLine): Argument[] {
  return [flag('--source'), file, flag('--line'), line];
}

/** Temporary breakpoints that the engine makes for itself, and that the user never sees. */
export class HiddenBreakpoints {
  private readonly ids = new Set<number>();

  constructor(private readonly gdb: MiConnection) {}

  has(id: number): boolean {
    return this.ids.has(id);
  }

  hide(id: number): void {
    this.ids.add(id);
  }

  async insert(location: Argument[]): Promise<number> {
    const data = await this.gdb.send(mi`-break-insert -t ${location}`);
    const id = numberOf(tupleOf(data, 'bkpt') ?? {}, 'number') ?? 0;
    this.hide(id);
    return id;
  }

  async remove(id: number): Promise<void> {
    await this.gdb.attempt(mi`-break-delete ${id}`);
    this.ids.delete(id);
  }
}
