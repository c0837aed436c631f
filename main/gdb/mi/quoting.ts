import { UserError } from '../../../app/errors';
import type { FrameRef } from '../../../app/model/execution';

declare const quoted: unique symbol;

/** One whole MI command. Only this file makes them, so nothing unquoted reaches gdb. */
export type MiCommand = string & { readonly [quoted]: true };

/** A string is always one quoted argument. A number, or a nested `mi` piece, goes in as it is. */
export type Argument = string | number | { piece: string } | Argument[];

function quote(text: string): string {
  if (text.includes('\0')) throw new UserError('Text for gdb cannot hold a NUL; remove it.');
  const escaped = Buffer.from(text)
    .toString('latin1')
    .replace(/[^ -~]|["\\]/g, (character) =>
      character === '"' || character === '\\'
        ? `\\${character}`
        : `\\${character.charCodeAt(0).toString(8).padStart(3, '0')}`,
    );
  return `"${escaped}"`;
}

function render(argument: Argument): string {
  if (Array.isArray(argument)) return argument.map(render).join(' ');
  if (typeof argument === 'object') return argument.piece;
  return typeof argument === 'number' ? String(argument) : quote(argument);
}

/** mi`-break-after ${id} ${count}` */
export function mi(literals: TemplateStringsArray, ...args: Argument[]): MiCommand {
  const command = literals.reduce((done, next, index) => done + render(args[index - 1]!) + next);
  return command as MiCommand;
}

/** A word of ours, such as an option, that only sometimes belongs in a command. */
export function flag(word: string, present = true): Argument {
  if (!/^[\w-]+$/.test(word)) throw new Error(`${word} is not a plain word`);
  return { piece: present ? word : '' };
}

/** Makes a command run in a thread, or in one of its frames. */
export function within(context: Partial<FrameRef> | null, command: MiCommand): MiCommand {
  if (context?.threadId === undefined) return command;
  const frame = context.level === undefined ? '' : ` --frame ${context.level}`;
  return command.replace(/^\S+/, `$& --thread ${context.threadId}${frame}`) as MiCommand;
}

/** A count that gdb reads as an expression, and so in the user's `input-radix`. */
export function literal(count: number): string {
  return count < 8 ? String(count) : `0x${count.toString(16)}`;
}

/** Text that gdb would store, and later run line by line. */
export function oneLine(text: string): string {
  if (/[\r\n]/.test(text)) {
    throw new UserError('gdb takes this on one line; remove the line break from it.');
  }
  return text;
}

/** A console command, run with some of gdb's settings changed for just that long. */
export function cli(line: string, settings: string[] = []): MiCommand {
  const prefix = settings.map((setting) => `with ${setting} -- `).join('');
  return mi`-interpreter-exec console ${prefix + oneLine(line)}`;
}

/** For settings that take the rest of the line as it is, line breaks included. */
export function setText(setting: 'args' | 'cwd' | 'exec-wrapper' | 'environment', text: string) {
  return mi`-interpreter-exec console ${`set ${setting} ${text}`}`;
}

/** One word for a console command that splits its arguments as a shell does, such as `file`. */
export function cliWord(text: string): string {
  return `"${text.replace(/["\\]/g, '\\$&')}"`;
}

/** Runs our own Python, which finds the user's text in the variable `text`. */
export function python(code: string, text: string, settings: string[] = []): MiCommand {
  const decode = (source: string) =>
    `bytearray.fromhex('${Buffer.from(source).toString('hex')}').decode('utf-8')`;
  return cli(`python exec(${decode(code)}, {'gdb': gdb, 'text': ${decode(text)}})`, settings);
}

/** What our Python printed last. gdb's own warnings may come before it. */
export const lastLineOf = ({ output }: { output: string }) => output.trim().split('\n').pop()!;
