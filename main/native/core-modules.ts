import type { LoadedModule } from '../../app/model/code';
import { hexAddress } from '../../app/model/machine';
import type { Module } from '../../native/modules/module';

export function describeModule(module: Module): LoadedModule {
  const { path, isProgram, file, image, buildId = file?.buildId } = module.parts;
  const debugFile = module.debugFile();
  // The vDSO has no file, and is whole in memory.
  const hasNames = file ?? image?.section('.dynsym');
  return {
    path,
    isProgram,
    start: hexAddress(module.start < 0n ? 0n : module.start),
    end: hexAddress(module.end),
    loadBias: hexAddress(BigInt.asUintN(64, module.loadBias)),
    file: file?.path,
    debugFile: debugFile === file ? undefined : debugFile?.path,
    buildId,
    symbols: debugFile ? 'debug' : hasNames ? 'names' : 'missing',
  };
}
