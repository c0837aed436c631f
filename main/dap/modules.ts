import { isDeepStrictEqual } from 'node:util';
import type { DebugProtocol } from '@vscode/debugprotocol';
import type { LoadedModule } from '../../app/model/code';
import { baseName } from '../../app/paths';
import type { Parts } from './adapter';
import { type Body, type Handlers, count, handle } from './handler';

const SYMBOL_STATUS: Record<LoadedModule['symbols'], string> = {
  debug: 'Debug information loaded',
  names: 'Names only, with no debug information',
  remote: 'Read by gdb from the target',
  'not-loaded': 'Symbols not loaded',
  missing: 'The file was not found',
};

function describeModule(module: LoadedModule): DebugProtocol.Module {
  return {
    id: module.path,
    name: baseName(module.path),
    path: module.file ?? module.path,
    isUserCode: module.isProgram || undefined,
    version: module.buildId,
    symbolStatus: SYMBOL_STATUS[module.symbols],
    symbolFilePath: module.debugFile,
    addressRange: `${module.start}-${module.end}`,
  };
}

/** The program and its libraries. Emacs learns of them from events alone, which follow a stop. */
export function moduleHandlers({ session, ask, editor }: Parts): Handlers {
  const list = async () => (await ask.modules(undefined)).map(describeModule);
  let told = new Map<string | number, DebugProtocol.Module>();
  let toldRevision = -1;

  async function announce(): Promise<void> {
    const now = new Map((await list()).map((module) => [module.id, module]));
    const send = (reason: 'new' | 'changed' | 'removed', module: DebugProtocol.Module) =>
      editor.send<DebugProtocol.ModuleEvent>('module', { reason, module });
    for (const [id, module] of told) if (!now.has(id)) send('removed', module);
    for (const [id, module] of now)
      if (!isDeepStrictEqual(told.get(id), module)) send(told.has(id) ? 'changed' : 'new', module);
    told = now;
  }

  session.store.subscribe(() => {
    const { phase, moduleRevision } = session.store.state;
    if (phase !== 'stopped' || moduleRevision === toldRevision) return;
    toldRevision = moduleRevision;
    // It fails only when the engine is gone, which is reported in its own way.
    announce().catch(() => {});
  });

  return {
    modules: handle(
      'query',
      { startModule: count.default(0), moduleCount: count.optional() },
      async ({ startModule, moduleCount }): Promise<Body<DebugProtocol.ModulesResponse>> => {
        const all = await list();
        const end = moduleCount ? startModule + moduleCount : undefined;
        return { modules: all.slice(startModule, end), totalModules: all.length };
      },
    ),
  };
}
