import { messageOf } from '../../app/errors';
import type { ProbeSetup } from '../../app/model/target';
import { type FlashPlan, planFlash } from '../cortex-m/flash-plan';
import type { Recovery } from '../cortex-m/recovery';
import { runSetupCommands } from '../cortex-m/setup-commands';
import { GdbError } from '../gdb/mi/connection';
import type { Builds } from './builds';
import type { CodeViews } from './code-views';

interface Parts {
  recovery: Recovery;
  builds: Builds;
  code: CodeViews;
  program(): string;
  setup(): ProbeSetup;
  log: (line: string) => void;
  warn: (message: string) => void;
}

/** What a firmware has beyond its program: more ELF files, files to flash, and gdb commands. */
export class FirmwareProject {
  constructor(private readonly parts: Parts) {}

  /** Gives both engines the ELF files that they lack. */
  async addFiles(): Promise<void> {
    const { recovery, code, warn } = this.parts;
    const { modules } = recovery.gdb;
    const known = [this.parts.program(), ...(await modules.addedFiles()).map(({ path }) => path)];
    for (const path of new Set(this.parts.setup().otherPrograms)) {
      if (known.includes(path)) continue;
      await modules.addFile(path).catch((error: unknown) => {
        if (!(error instanceof GdbError)) throw error;
        warn(`${messageOf(error)} Correct the firmware's other ELF files in Connect to Probe.`);
      });
    }
    await recovery.followFiles();
    this.watchBuilds();
    code.reviseModules();
  }

  watchBuilds(): void {
    this.parts.builds.watch(this.parts.recovery.connection.otherPrograms);
  }

  /** They are followed as libraries are, but no loader brings their new builds to gdb. */
  async reloadRebuilt(): Promise<void> {
    const { gdb, connection } = this.parts.recovery;
    const rebuilt = this.parts.builds.rebuiltLibraries;
    for (const path of rebuilt) await gdb.modules.addFile(path);
    if (rebuilt.length > 0) await connection.load(this.parts.program());
  }

  /** Says whether there were any. */
  async runCommands(when: 'afterConnect' | 'afterReset'): Promise<boolean> {
    const { recovery, log, warn } = this.parts;
    const lines = this.parts.setup()[when] ?? [];
    if (lines.length === 0) return false;
    await runSetupCommands(lines, { gdb: recovery.gdb.commands, log, warn });
    await this.addFiles();
    return true;
  }

  planFlash(): FlashPlan {
    const { otherPrograms = [], flashFiles } = this.parts.setup();
    return planFlash([this.parts.program(), ...otherPrograms], flashFiles);
  }
}
