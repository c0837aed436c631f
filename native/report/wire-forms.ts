import type { ReportFrame, ReportMapping, ReportModule } from '../../app/crash-report';
import { hex } from '../binary/hex';
import type { Mapping } from '../core/core-process';
import { SegmentFlag } from '../elf/headers';
import type { ModuleParts } from '../modules/module';
import type { CodeSite } from '../unwind/code-sites';

export function reportFrame(site: CodeSite, index: number): ReportFrame {
  return {
    index,
    pc: hex(site.pc),
    function: site.function,
    file: site.file,
    line: site.line,
    inlined: site.inlined,
    module: site.module?.name,
    kind: site.boundary,
    tailCall: site.isTailCall || undefined,
    guessed: site.guessed || undefined,
  };
}

const PERMISSIONS = [
  [SegmentFlag.read, 'r'],
  [SegmentFlag.write, 'w'],
  [SegmentFlag.execute, 'x'],
] as const;

export function reportMapping({ start, end, flags, path }: Mapping): ReportMapping {
  const permissions =
    flags === undefined
      ? undefined
      : PERMISSIONS.map(([flag, letter]) => (flags & flag ? letter : '-')).join('');
  return { start: hex(start), end: hex(end), permissions, path };
}

export function reportModule(parts: ModuleParts): ReportModule {
  const { path, isProgram, buildId, file, otherBuild } = parts;
  const shown = file ?? otherBuild;
  return {
    path,
    isProgram,
    start: hex(parts.start),
    end: hex(parts.end),
    buildId,
    status: file ? 'found' : otherBuild ? 'other-build' : 'missing',
    file: shown?.path,
    fileBuildId: shown?.buildId,
  };
}
