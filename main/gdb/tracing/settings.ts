import { UserError } from '../../../app/errors';
import {
  DEFAULT_TRACE_SETTINGS,
  MAX_BUFFER_MEGABYTES,
  type TraceSettings,
} from '../../../app/model/tracing';
import { TIMESTAMP } from '../../../app/trace-actions';
import type { MiConnection } from '../mi/connection';
import { textOf, tupleOf, tuplesOf } from '../mi/fields';
import type { MiTuple } from '../mi/parser';
import { cli, flag, mi, oneLine } from '../mi/quoting';

const MEGABYTE = 1 << 20;
const PAGE = 4096;
/** gdbserver touches only the part that it fills, but a remote machine may be a small one. */
const DEFAULT_MEGABYTES = { local: 256, remote: 32 };

const onOff = (on: boolean) => flag(on ? 'on' : 'off');

function checkVariables(variables: TraceSettings['variables']): void {
  for (const [at, { name, initial }] of variables.entries()) {
    if (!/^\$[A-Za-z_]\w*$/.test(name))
      throw new UserError(
        `"${name}" cannot name a state variable. Write $ and a word, as in $hits.`,
      );
    if (name === TIMESTAMP || variables.findIndex((other) => other.name === name) < at)
      throw new UserError(`There is a ${name} already. Choose another name.`);
    if (!/^-?\d{1,19}$/.test(initial) || BigInt.asIntN(64, BigInt(initial)) !== BigInt(initial))
      throw new UserError(
        `${name} cannot start at "${initial}". Give a 64-bit integer in decimal.`,
      );
  }
}

/** Keeps gdb's settings for experiments, and its state variables, equal to ours. */
export class TraceSetup {
  settings = DEFAULT_TRACE_SETTINGS;
  current: Record<string, string> = {};

  constructor(
    private readonly gdb: MiConnection,
    onConsoleChange: () => void,
  ) {
    gdb.on('async', (name, data) => {
      const isOurs = name === 'cmd-param-changed' ? this.adopt(data) : name.startsWith('tsv-');
      if (isOurs) onConsoleChange();
    });
  }

  bufferSize(isLocal: boolean): number {
    const usual = DEFAULT_MEGABYTES[isLocal ? 'local' : 'remote'];
    // gdbserver reads past the end of a circular buffer, which is safe only after whole pages.
    return Math.ceil(((this.settings.bufferMegabytes ?? usual) * MEGABYTE) / PAGE) * PAGE;
  }

  async configure(wanted: TraceSettings): Promise<void> {
    const { gdb, settings } = this;
    checkVariables(wanted.variables);
    // gdb would otherwise refuse the name until it had met a server.
    await gdb.attempt(mi`-trace-define-variable ${TIMESTAMP}`);
    if (wanted.notes !== settings.notes)
      await gdb.send(cli(`set trace-notes ${oneLine(wanted.notes)}`));
    if (wanted.circular !== settings.circular)
      await gdb.send(mi`-gdb-set circular-trace-buffer ${onOff(wanted.circular)}`);
    if (wanted.disconnected !== settings.disconnected)
      await gdb.send(mi`-gdb-set disconnected-tracing ${onOff(wanted.disconnected)}`);
    const initials = new Map(settings.variables.map(({ name, initial }) => [name, initial]));
    for (const { name, initial } of wanted.variables) {
      if (initials.get(name) !== initial)
        await gdb.send(mi`-trace-define-variable ${name} ${initial}`);
      initials.delete(name);
    }
    for (const name of initials.keys()) await gdb.attempt(cli(`delete tvariable ${name}`));
    this.settings = wanted;
  }

  /** This empties the server's buffer. */
  async beforeExperiment(isLocal: boolean): Promise<void> {
    // Our own server ends with gdb, so it must never hold on to a process for later.
    const goesOn = this.settings.disconnected && !isLocal;
    await this.gdb.attempt(mi`-gdb-set disconnected-tracing ${onOff(goesOn)}`);
    await this.gdb.attempt(mi`-gdb-set trace-buffer-size ${this.bufferSize(isLocal)}`);
  }

  /** The last values outlast the process. */
  async readVariables(): Promise<void> {
    const reply = await this.gdb.attempt(mi`-trace-list-variables`);
    if (!reply) return;
    const rows = tuplesOf(tupleOf(reply.data, 'trace-variables') ?? {}, 'body')
      .map((row) => ({
        name: textOf(row, 'name') ?? '',
        initial: textOf(row, 'initial') ?? '0',
        current: textOf(row, 'current'),
      }))
      .filter(({ name }) => name !== TIMESTAMP);
    this.settings = {
      ...this.settings,
      variables: rows.map(({ name, initial }) => ({ name, initial })),
    };
    this.current = Object.fromEntries(
      rows.flatMap(({ name, current = this.current[name] }) => (current ? [[name, current]] : [])),
    );
  }

  private adopt(data: MiTuple): boolean {
    const value = textOf(data, 'value') ?? '';
    const changes: Record<string, Partial<TraceSettings> | undefined> = {
      'trace-notes': { notes: value },
      'circular-trace-buffer': { circular: value === 'on' },
      'disconnected-tracing': { disconnected: value === 'on' },
      'trace-buffer-size': {
        bufferMegabytes:
          Number(value) > 0
            ? Math.min(MAX_BUFFER_MEGABYTES, Math.max(0.01, Number(value) / MEGABYTE))
            : undefined,
      },
    };
    const change = changes[textOf(data, 'param') ?? ''];
    if (change) this.settings = { ...this.settings, ...change };
    return change !== undefined;
  }
}
