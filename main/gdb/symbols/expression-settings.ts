import { UserError } from '../../../app/errors';
import type { ExpressionSettings, WorkingLanguage } from '../../../app/model/code';
import { hexAddress } from '../../../app/model/machine';
import type { MiConnection } from '../mi/connection';
import { cli } from '../mi/quoting';

const IN_C = ['language c'];

export class GdbExpressionSettings implements ExpressionSettings {
  constructor(private readonly gdb: MiConnection) {}

  async language(): Promise<WorkingLanguage> {
    const { output } = await this.gdb.request(cli('show language'));
    const [, automatic, current = 'c'] = /"(auto; currently )?(.*?)"/.exec(output) ?? [];
    return { setting: automatic ? 'auto' : current, current };
  }

  async setLanguage(language: string): Promise<void> {
    await this.gdb.send(cli(`set language ${language}`));
  }

  async define(name: string, address: string | null): Promise<void> {
    if (!/^[A-Za-z]\w*$/.test(name)) throw new UserError(`$${name} is not a name that gdb takes.`);
    // This fails for a register, to which `set` would write.
    if (!(await this.gdb.attempt(cli(`init-if-undefined $${name} = 0`, IN_C))))
      throw new UserError(`$${name} is a register. Choose another name.`);
    const value = address ? `(void *) ${hexAddress(BigInt(address))}` : '$_faultline_void';
    await this.gdb.send(cli(`set var $${name} = ${value}`, IN_C));
  }
}
