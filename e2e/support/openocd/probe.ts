import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import type { ProbeTarget } from '../../../app/model/target';
import { joinWords } from '../../../app/shell-words';
import { ServerProcess, freePorts } from '../../../main/targets/server-process';
import { builtOnce, projectRoot, scratchFolder } from '../compile';
import type { Board } from '../firmware';
import type { Ports, State } from './main';

/** Node cannot run TypeScript, so the probe is bundled, once for each text. */
async function bundle(): Promise<string> {
  const hash = createHash('sha256');
  for (const name of fs.readdirSync(import.meta.dirname))
    hash.update(fs.readFileSync(join(import.meta.dirname, name)));
  const folder = join(projectRoot, 'node_modules/.cache/fixtures', hash.digest('hex').slice(0, 12));
  const output = join(folder, 'main.mjs');
  if (fs.existsSync(output)) return output;
  const { build } = await import('vite');
  const [ssr, outDir] = [join(import.meta.dirname, 'main.ts'), scratchFolder()];
  await build({ root: projectRoot, configFile: false, logLevel: 'error', build: { ssr, outDir } });
  return builtOnce(output, (path) => fs.copyFileSync(join(outDir, 'main.js'), path));
}

/** Starts a program, and waits for the line with which it says that it is ready. */
function startUntil(command: string[], ready: RegExp) {
  const log: string[] = [];
  return new Promise<{ server: ServerProcess; log: string[] }>((resolve, reject) => {
    const server: ServerProcess = new ServerProcess(command, (line) => {
      log.push(line);
      if (ready.test(line)) resolve({ server, log });
    });
    void server.exited.then((how) => reject(new Error(`${command[0]} ${how}: ${log.join('\n')}`)));
  });
}

/**
 * A debug probe on a QEMU board, for real OpenOCD. It plays the chip's debug hardware, but for
 * watchpoints and a flash controller. The board takes no other client until the probe is stopped.
 */
export class Probe {
  private readonly folder = scratchFolder();
  private readonly servers: ServerProcess[] = [];

  private constructor(
    private readonly board: Board,
    private readonly ports: Ports,
    private readonly own: ServerProcess,
  ) {}

  /** The core stays where the board left it, halted, or runs on from there. */
  static async plugInto(board: Board, state: 'halted' | 'running' = 'halted'): Promise<Probe> {
    const command = [process.execPath, await bundle(), board.address.split(':')[1]!, state];
    const { server, log } = await startUntil(command, /^\{/);
    return new Probe(board, JSON.parse(log.at(-1)!) as Ports, server);
  }

  /** As the chip has it, whatever any server believes. */
  state(): Promise<State> {
    return json(connect(this.ports.state, '127.0.0.1')) as Promise<State>;
  }

  /** OpenOCD's scripts, the adapter's first. `more` is added to the target's, which is `chip.cpu`. */
  scripts(...more: string[]): string[] {
    const adapter = [
      'adapter driver remote_bitbang',
      'remote_bitbang host 127.0.0.1',
      `remote_bitbang port ${this.ports.jtag}`,
    ];
    const target = [
      'jtag newtap chip cpu -irlen 4 -expected-id 0x4ba00477',
      'dap create chip.dap -chain-position chip.cpu',
      'target create chip.cpu cortex_m -dap chip.dap',
      'cortex_m reset_config sysresetreq',
    ];
    return [this.script('adapter.cfg', adapter), this.script('chip.cfg', [...target, ...more])];
  }

  /** The same through an ST-Link, with OpenOCD's own script for that. */
  stLinkScripts(): string[] {
    const target = [
      `hla_stlink_backend tcp ${this.ports.stLink}`,
      'source [find target/swj-dp.tcl]',
      'swj_newdap chip cpu -irlen 4 -expected-id 0x4ba00477',
      'dap create chip.dap -chain-position chip.cpu',
      'target create chip.cpu cortex_m -dap chip.dap',
    ];
    return ['interface/stlink.cfg', this.script('st-link-chip.cfg', target)];
  }

  /** For a session that starts OpenOCD itself. */
  target(scripts = this.scripts()): ProbeTarget {
    const { elf: program } = this.board;
    return {
      kind: 'probe',
      server: 'openocd',
      interface: 'jtag',
      device: joinWords(scripts),
      program,
    };
  }

  /** Starts OpenOCD as a user would. It ends with the probe. */
  async startOpenOcd(scripts = this.scripts()): Promise<{ address: string; log: string[] }> {
    const [port] = await freePorts(1);
    const ports = `bindto 127.0.0.1; gdb_port ${port}; tcl_port disabled; telnet_port disabled`;
    const command = ['openocd', '-c', ports, ...scripts.flatMap((script) => ['-f', script])];
    const { server, log } = await startUntil(command, /for gdb connections/);
    this.servers.push(server);
    return { address: `127.0.0.1:${port}`, log };
  }

  /** Leaves QEMU paused. */
  async stop(): Promise<void> {
    for (const server of [...this.servers, this.own]) await server.stop();
  }

  private script(name: string, lines: string[]): string {
    const path = join(this.folder, name);
    fs.writeFileSync(path, `${lines.join('\n')}\n`);
    return path;
  }
}
