import type { LaunchSettings } from '../../app/model/target';
import { ElfFile } from '../../native/elf/elf-file';
import { userEnvironment } from '../targets/user-environment';

type Variables = LaunchSettings['env'];

const OPTIONS = 'LSAN_OPTIONS';
const ENTRY_POINTS = ['__asan_init', '__lsan_init'];
const RUNTIME = /lib[al]san\.so|libclang_rt\.asan/;

export const LEAKS_NOT_CHECKED =
  'Leaks were not checked, as LeakSanitizer cannot work under a debugger. Run the program by itself to check them.';

function hasLeakSanitizer(program: string): boolean {
  const elf = ElfFile.tryOpen(program);
  if (!elf) return false;
  try {
    const names = (table: string) => Buffer.from(elf.sectionBytes(table) ?? []);
    // A runtime that is linked in starts from this section, which spares reading large tables.
    const tables = elf.hasSection('.preinit_array') ? ['.dynstr', '.strtab'] : ['.dynstr'];
    return tables.map(names).some((table) => ENTRY_POINTS.some((name) => table.includes(name)));
  } finally {
    elf.close();
  }
}

/**
 * LeakSanitizer traces its own process as that exits, fails if a debugger already does, and makes
 * the exit status 1. These variables turn it off, unless the launch settings speak of it.
 */
export function withoutLeakCheck(program: string | undefined, env: Variables): Variables {
  if (env.some(({ value }) => value.includes('detect_leaks'))) return [];
  const valueOf = (wanted: string) =>
    env.findLast(({ name }) => name === wanted)?.value ?? userEnvironment()[wanted] ?? '';
  if (!RUNTIME.test(valueOf('LD_PRELOAD')) && !(program && hasLeakSanitizer(program))) return [];
  return [{ name: OPTIONS, value: [valueOf(OPTIONS), 'detect_leaks=0'].filter(Boolean).join(':') }];
}
