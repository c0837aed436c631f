import { isDeepStrictEqual } from 'node:util';
import type { SignalRule } from '../../app/model/execution';
import type { MiConnection } from './mi/connection';
import { cli } from './mi/quoting';

/** What gdb does with each signal. */
export class SignalTable {
  private known = new Map<string, SignalRule>();

  constructor(private readonly gdb: MiConnection) {}

  async list(): Promise<(SignalRule & { description: string })[]> {
    const { output } = await this.gdb.request(cli('info signals'));
    const rows = output.matchAll(/^(SIG\w+)\s+(Yes|No)\s+(Yes|No)\s+(Yes|No)\s+(.*)$/gm);
    return [...rows].map(([, name, stop, print, pass, description]) => ({
      name: name!,
      stop: stop === 'Yes',
      print: print === 'Yes',
      pass: pass === 'Yes',
      description: description!,
    }));
  }

  async set(rule: SignalRule): Promise<void> {
    const word = (name: 'stop' | 'print' | 'pass') => (rule[name] ? name : `no${name}`);
    // gdb has no silent stop: "stop" turns printing on, and "noprint" turns stopping off.
    await this.gdb.send(
      cli(`handle ${rule.name} ${word('print')} ${word('stop')} ${word('pass')}`),
    );
    this.known.set(rule.name, { ...rule, print: rule.print || rule.stop });
  }

  /** The rules that differ from when this was last asked, as gdb does not announce `handle`. */
  async takeChanges(): Promise<SignalRule[]> {
    const before = this.known;
    const rules = (await this.list()).map(({ description, ...rule }) => rule);
    this.known = new Map(rules.map((rule) => [rule.name, rule]));
    return rules.filter(
      (rule) => before.size > 0 && !isDeepStrictEqual(rule, before.get(rule.name)),
    );
  }
}
