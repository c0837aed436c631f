import { messageOf } from '../../../app/errors';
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

  /** Passes over methods of that name, except in gdb 9, whose MI cannot say so. */
  insertAtFunction(name: string, { mayWait = false } = {}): Promise<number> {
    const location = [flag('-f', mayWait), flag('--function'), name];
    return this.insert([flag('--qualified'), ...location]).catch((error: unknown) => {
      if (!messageOf(error).includes('Unknown option')) throw error;
      return this.insert(location);
    });
  }

  async remove(id: number): Promise<void> {
    await this.gdb.attempt(mi`-break-delete ${id}`);
    this.ids.delete(id);
  }
}
