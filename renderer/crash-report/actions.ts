import type { ReportModule } from '../../app/crash-report';
import { reportAsMarkdown } from '../../app/crash-report-markdown';
import type { CoreTarget } from '../../app/model/target';
import { baseName } from '../../app/paths';
import { request } from '../store/requests';
import { useSession } from '../store/session';
import { copyText } from '../ui/clipboard';

export async function reopenWith(
  change: (target: CoreTarget) => Partial<CoreTarget>,
): Promise<void> {
  const { target } = useSession.getState();
  if (target?.kind === 'core') await request('open', { ...target, ...change(target) });
}

export async function locateModule({ path, isProgram }: ReportModule): Promise<void> {
  const title = `Locate ${baseName(path) || 'the Program'}`;
  const file = await request('choosePath', { title, kind: 'file' });
  if (!file) return;
  await reopenWith(({ moduleFiles }) =>
    isProgram ? { program: file } : { moduleFiles: { ...moduleFiles, [path]: file } },
  );
}

export async function chooseSysroot(): Promise<void> {
  const sysroot = await request('choosePath', { title: 'Choose Sysroot', kind: 'folder' });
  if (sysroot) await reopenWith(() => ({ sysroot }));
}

export async function copyCrashReport(): Promise<void> {
  const { crashReport } = useSession.getState();
  if (crashReport) await copyText(reportAsMarkdown(crashReport));
}
