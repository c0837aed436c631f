import { UserError, messageOf } from '../../app/errors';
import { Exception, hasBit } from '../../native/cortex-m/architecture';
import { SystemAddress } from '../../native/cortex-m/system-control';
import { bytesOfInteger } from '../../native/dwarf/reader';
import { GdbError } from '../gdb/mi/connection';
import type { Dialect } from '../targets/probe/probe-server';
import { recogniseServer } from '../targets/probe/servers';
import type { Recovery } from './recovery';
import { type RemoteTarget, writePacket } from './remote-target';

/** DEMCR's catches for every kind of fault. A processor ignores those that it lacks. */
const FAULT_CATCHES = 0xff0n;
const HARD_FAULT_CATCH = 10;

async function faultHandlers(target: RemoteTarget): Promise<bigint[]> {
  const [table = 0n] = await target.words(SystemAddress.vtor);
  const vectors = await target.words(table, Exception.secureFault + 1);
  const handlers = vectors.slice(Exception.hardFault).filter((vector) => hasBit(vector, 0));
  return [...new Set(handlers)].map((vector) => vector - 1n);
}

/** What the user can do to a microcontroller, beyond running and stepping it. */
export class TargetControl {
  catchesFaults = false;
  /** Known from the start for a server that Faultline ran. */
  dialect?: Dialect;

  constructor(private readonly recovery: Recovery) {}

  private get remote() {
    return this.recovery.gdb.remote;
  }

  async greet(): Promise<void> {
    const { onConnect } = await this.knownDialect();
    if (!onConnect) return;
    await this.remote.monitor(onConnect);
    await this.announce('attach');
  }

  /** Leaves the target halted at its first instruction. */
  async reset(): Promise<void> {
    await this.recovery.stop();
    const { resetAndHalt } = await this.knownDialect();
    await this.remote.monitor(resetAndHalt).catch((error: unknown) => {
      if (!(error instanceof GdbError)) throw error;
      throw new UserError(
        `The server did not take "monitor ${resetAndHalt}". Reset the target from the gdb console.`,
      );
    });
    // A reset can clear the catches, and new firmware has its handlers elsewhere.
    if (this.catchesFaults) await this.applyCatch(true);
    await this.announce('entry');
  }

  async flash(onProgress: (fraction: number) => void): Promise<void> {
    await this.reset();
    try {
      await this.remote.download(onProgress);
    } catch (error) {
      if (!(error instanceof GdbError)) throw error;
      throw new UserError(
        `Flashing failed, and the target may hold part of the firmware (${messageOf(error).replace(/\.$/, '')}). Check that the firmware is linked for this device, and flash again.`,
      );
    }
    await this.reset();
  }

  async catchFaults(on: boolean): Promise<void> {
    await this.remote.whilePaused(() => this.applyCatch(on));
    this.catchesFaults = on;
  }

  /** A catch that is left behind would halt the target with no debugger there to see it. */
  async detach(): Promise<void> {
    const { recovery, remote } = this;
    await recovery.stop();
    if (this.catchesFaults) await this.applyCatch(false);
    const { resume } = await this.knownDialect();
    if (!resume) return recovery.gdb.execution.end('detach');
    await remote.monitor(resume);
    await remote.disconnect();
  }

  private async knownDialect(): Promise<Dialect> {
    const ask = async (packet: string) => (await this.remote.exchange([packet]))[0]!;
    return (this.dialect ??= await recogniseServer(ask));
  }

  private async announce(kind: 'attach' | 'entry'): Promise<void> {
    this.recovery.forget();
    await this.remote.forgetState();
    await this.remote.announce({ kind });
  }

  private async applyCatch(on: boolean): Promise<void> {
    const { catchFaults } = await this.knownDialect();
    if (catchFaults) return this.remote.monitor(catchFaults(on));
    const target = await this.recovery.connection.target();
    const [demcr = 0n] = await target.words(SystemAddress.demcr);
    const wanted = on ? demcr | FAULT_CATCHES : demcr & ~FAULT_CATCHES;
    await target.ask(writePacket(SystemAddress.demcr, bytesOfInteger(wanted, 4, true)));
    // QEMU has no vector catch.
    const isCaught = hasBit((await target.words(SystemAddress.demcr))[0], HARD_FAULT_CATCH);
    await this.remote.setTraps(on && !isCaught ? await faultHandlers(target) : []);
  }
}
