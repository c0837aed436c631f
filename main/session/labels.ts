import type { Engine } from '../../app/engine';
import { UserError } from '../../app/errors';
import { type LoadedModule, moduleAt } from '../../app/model/code';
import type { Label, SavedLabel } from '../../app/model/labels';
import { hexAddress } from '../../app/model/machine';
import { baseName } from '../../app/paths';
import { Turns } from '../../app/turns';

const MOST_LABELS = 2000;

export interface LabelRequest {
  name: string;
  /** Where it is now. Absent to keep the place of the label that this replaces. */
  address?: string;
  size?: number;
  replaces?: string;
}

interface Surroundings {
  engine: Engine;
  modules(): Promise<LoadedModule[]>;
  program(): string | null;
  saved(): SavedLabel[];
  save(labels: SavedLabel[]): void;
  publish(labels: Label[]): void;
}

/** After an exec the process has another program, in which the first one's labels mean nothing. */
function keyOf({ isProgram, path, file = path }: LoadedModule, program: string | null): string {
  return isProgram && (!program || baseName(file) === baseName(program)) ? '' : baseName(path);
}

const shifted = (address: string, by: bigint) =>
  hexAddress(BigInt.asUintN(64, BigInt(address) + by));

function resolve(label: SavedLabel, modules: LoadedModule[], program: string | null): Label {
  const { name, size, address, buildId } = label;
  if (label.module === undefined) return { name, size, address };
  const module = modules.find(
    (each) => keyOf(each, program) === label.module && each.end !== each.start,
  );
  if (!module) return { name, size, module: label.module };
  return {
    name,
    size,
    address: shifted(address, BigInt(module.loadBias)),
    module: baseName(module.path),
    isOutdated: !!buildId && !!module.buildId && buildId !== module.buildId,
  };
}

/** Keeps the user's labels with their modules, wherever those are loaded, and gdb told of them. */
export class LabelKeeper {
  /** What each gdb has been told. A core's gdb comes late, and may be replaced. */
  private readonly defined = new WeakMap<object, Map<string, string>>();
  private readonly turns = new Turns();
  private isQueued = false;

  constructor(private readonly around: Surroundings) {}

  set({ name, address, size, replaces }: LabelRequest): Promise<void> {
    return this.turns.take(async () => {
      const saved = this.around.saved();
      const others = saved.filter((label) => label.name !== replaces);
      if (others.some((label) => label.name === name))
        throw new UserError(`There is a label ${name} already. Choose another name.`);
      if (others.length >= MOST_LABELS)
        throw new UserError(`A program can have ${MOST_LABELS} labels. Remove one first.`);
      const place = address
        ? await this.placeOf(address)
        : saved.find((label) => label.name === replaces);
      if (!place) throw new UserError('A label needs an address.');
      // gdb refuses a register's name, and nothing is saved then.
      if (name !== replaces) await this.around.engine.expressions?.define(name, null);
      this.around.save([...others, { ...place, name, size }]);
      await this.update();
    });
  }

  remove(name: string): Promise<void> {
    return this.turns.take(() => {
      this.around.save(this.around.saved().filter((label) => label.name !== name));
      return this.update();
    });
  }

  /** For when modules may have moved. Without labels, it asks the engine nothing. */
  async follow(): Promise<void> {
    if (this.isQueued) return;
    this.isQueued = true;
    await this.turns.take(() => {
      this.isQueued = false;
      return this.update();
    });
  }

  private async placeOf(address: string): Promise<Omit<SavedLabel, 'name'>> {
    const module = moduleAt(await this.around.modules(), BigInt(address));
    if (!module) return { address };
    const inFile = shifted(address, -BigInt(module.loadBias));
    return {
      address: inFile,
      module: keyOf(module, this.around.program()),
      buildId: module.buildId,
    };
  }

  private async update(): Promise<void> {
    const saved = this.around.saved();
    const needsModules = saved.some(({ module }) => module !== undefined);
    const modules = needsModules ? await this.around.modules() : [];
    const labels = saved.map((label) => resolve(label, modules, this.around.program()));
    await this.tellGdb(labels);
    this.around.publish(labels);
  }

  private async tellGdb(labels: Label[]): Promise<void> {
    const { expressions } = this.around.engine;
    if (!expressions) return;
    const told = this.defined.get(expressions) ?? new Map<string, string>();
    this.defined.set(expressions, told);
    for (const name of told.keys()) {
      if (labels.some((label) => label.name === name)) continue;
      told.delete(name);
      await expressions.define(name, null).catch(() => {});
    }
    // One whose library is gone keeps its value, so that `break *$name` outlasts a restart.
    for (const { name, address } of labels) {
      if (!address || told.get(name) === address) continue;
      told.set(name, address);
      // A saved name may be a register's on this target. The label still shows in the panels.
      await expressions.define(name, address).catch(() => {});
    }
  }
}
