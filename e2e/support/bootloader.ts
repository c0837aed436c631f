import { execFileSync } from 'node:child_process';
import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { projectRoot, scratchFolder } from './compile';
import { firmwareSource } from './firmware';

const ORIGINS = { bootloader: '0', application: '0x8000' };
type Part = keyof typeof ORIGINS;

const demo = (name: string) => join(projectRoot, 'assets/demo/hardfault', name);

/** A bootloader and its application for mps2-an385, in a folder that a test may change. */
export class BootProject {
  private readonly folder = scratchFolder();

  constructor() {
    for (const part of ['bootloader', 'application'] as const) {
      copyFileSync(firmwareSource(`${part}.c`), this.path(`${part}.c`));
      this.build(part);
    }
  }

  path(name: `${Part}.${'c' | 'elf' | 'hex' | 'bin'}`): string {
    return join(this.folder, name);
  }

  /** `folder` is a link to the project's, for other paths in the debug information. */
  build(part: Part, folder = this.folder): void {
    execFileSync('arm-none-eabi-gcc', [
      ...['-g', '-mcpu=cortex-m3', '-nostdlib', '-ffreestanding', demo('startup.c')],
      ...[join(folder, `${part}.c`), `-Wl,--defsym=flash_origin=${ORIGINS[part]}`],
      ...['-T', demo('link.ld'), '-o', this.path(`${part}.elf`)],
    ]);
  }

  convert(part: Part, form: 'hex' | 'bin'): string {
    const [elf, output] = [this.path(`${part}.elf`), this.path(`${part}.${form}`)];
    execFileSync('arm-none-eabi-objcopy', ['-O', form === 'hex' ? 'ihex' : 'binary', elf, output]);
    return output;
  }
}
