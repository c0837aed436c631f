import { PROBE_SERVER_TITLES } from './model/probe';
import type { Target } from './model/target';
import { baseName, folderOf } from './paths';

/** Pasted flags and full paths would push out the names that tell one OpenOCD from another. */
const scriptNames = (scripts: string) => scripts.replace(/(?<=^|\s)(-f\s+|[~/]\S*\/)+/g, '');

/** `program` is for a target that does not name its own. */
export function describeTarget(
  target: Target,
  program?: string | null,
): { name: string; detail: string; icon: string } {
  const path = program ?? ('program' in target ? target.program : undefined);
  const name = path && baseName(path);
  switch (target.kind) {
    case 'launch':
      return {
        name: baseName(target.program),
        detail: folderOf(target.program),
        icon: 'file-binary',
      };
    case 'attach':
      return { name: name ?? 'Process', detail: `process ${target.pid}`, icon: 'plug' };
    case 'wait':
      return { name: baseName(target.name), detail: 'attached as it starts', icon: 'plug' };
    case 'core':
      return { name: name ?? baseName(target.core), detail: target.core, icon: 'bug' };
    case 'probe': {
      const device = target.server === 'openocd' ? scriptNames(target.device) : target.device;
      const detail = `${PROBE_SERVER_TITLES[target.server]} · ${device}`;
      return {
        name: baseName(target.program),
        detail: target.mode === 'flash' ? `${detail} · flash and run` : detail,
        icon: 'circuit-board',
      };
    }
    case 'trace':
      return { name: name ?? baseName(target.trace), detail: target.trace, icon: 'graph-line' };
    case 'remote':
      return { name: name ?? 'Server', detail: target.address, icon: 'remote' };
  }
}
