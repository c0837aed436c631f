import { SegmentType } from '../elf/headers';
import { VDSO, type CoreProcess } from './core-process';
import { linkedNames } from './linked-modules';

/** What another debugger needs to load the same files as this engine has. */
export interface ModuleFiles {
  isProgram: boolean;
  /** Every path under which the process knew it. */
  names: string[];
  /** Absent if it is missing, or is another build. */
  file?: string;
  /** Where the debug information is in a file of its own. */
  debug?: { file: string; buildId: string };
}

export function moduleFilesOf({ core, memory, program }: CoreProcess): ModuleFiles[] {
  const [main] = program.modules;
  const dynamic = main?.elf?.segment(SegmentType.dynamic);
  const links = main && dynamic ? linkedNames(core, memory, main.loadBias + dynamic.address) : [];
  return program.modules
    .filter(({ parts }) => parts.path !== VDSO)
    .map((module) => {
      const { path, isProgram, file } = module.parts;
      const own = links.filter((link) => program.moduleAt(link.dynamic) === module);
      const debugFile = file && module.debugFile();
      const buildId = debugFile !== file && debugFile?.buildId;
      return {
        isProgram,
        names: [...new Set([path, ...own.map(({ name }) => name)])],
        file: file?.path,
        debug: buildId ? { file: debugFile.path, buildId } : undefined,
      };
    });
}
