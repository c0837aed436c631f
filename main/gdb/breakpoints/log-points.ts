// gdb 13 prints a string of its own by first copying it into the program, through a call to malloc.
// So a message with values is not given to dprintf as it is saved, but to a function that prints it.
import { createHash } from 'node:crypto';
import { UserError } from '../../../app/errors';
import { messageOfFormat, messageToDprintfFormat } from '../../../app/log-message';
import type { Trigger } from '../../../app/model/breakpoints';
import type { MiConnection } from '../mi/connection';
import { python } from '../mi/quoting';
import type { Locator } from './locator';

const INSTALL = String.raw`
import re

def allow_calls(allowed):
    gdb.execute('set may-call-functions %s' % ('on' if allowed else 'off'))

def evaluate(expression, may_call):
    # An operator or a string may need a call too, which the user cannot tell from the text.
    allow_calls(may_call and re.search(r'[\w>\])]\s*\(', expression))
    try:
        return gdb.parse_and_eval(expression)
    finally:
        allow_calls(False)

def show(expression, may_call):
    try:
        value = evaluate(expression, may_call)
        if value.type.strip_typedefs().code in (gdb.TYPE_CODE_REF, gdb.TYPE_CODE_RVALUE_REF):
            value = value.referenced_value()
        shown = value.format_string(pretty_structs=False, pretty_arrays=False, deref_refs=True)
    except gdb.error as error:
        if 'may-call-functions' in str(error):
            return '<not shown: it would call the program>'
        return '<error: %s>' % str(error).rstrip('.')
    shown = re.sub(r'^0x[0-9a-f]+ (<[^>]*> )?(?=L?")', '', shown)
    return re.sub(r'''(?<=[^"\\])(\\000)+(?="([,}]|$))|(?<="), '\\000' <repeats \d+ times>(?!, ["'])''', '', shown)

class Log(gdb.Function):
    """Print a message with the values of its {expressions}, and make only the calls that they spell out."""

    def invoke(self, given):
        if given.type.code == gdb.TYPE_CODE_INT:
            known = gdb.convenience_variable('_faultline_log_%d' % int(given))
            message = bytearray.fromhex(known.string('ascii')).decode('utf-8') if known is not None else (
                'This log point is from another session. Edit it, and give it its message again.')
        else:
            message = given.string('ascii')
        may_call = gdb.parameter('may-call-functions')
        try:
            fill = lambda found: show(found.group(1), may_call) if found.group(1) else found.group(0)[0]
            filled = re.sub(r'\{\{|\}\}|\{([^{}]+)\}', fill, message)
        finally:
            allow_calls(may_call)
        # A function's stub may be hit before it can be disabled, and has none of its variables.
        if not ('<error: ' in filled and (gdb.selected_frame().name() or '').endswith('@plt')):
            gdb.write(filled + '\n')
        return 0

class AsString(gdb.Function):
    """Return the string representation of a value.

Usage: $_as_string (VALUE)"""

    # For exported log points that are read with "source". printf leaves a variable's text in gdb.
    def invoke(self, value):
        gdb.set_convenience_variable('_faultline_text', str(value).rstrip('\0'))
        return gdb.convenience_variable('_faultline_text')

Log('_faultline_log')
AsString('_as_string')
`;

const REMEMBER = "gdb.set_convenience_variable(*text.split(' '))";
/** This format prints nothing of the zero that the function returns. */
const CALL = /^"%\.0d",\s*\$_faultline_log\((?:(\d+)|"((?:[^"\\]|\\["\\])*)")\)$/;
const C_FAMILY = /\.(c|cc|cpp|cxx|h|hh|hpp|hxx)$/i;

/** The format that is saved for one that gdb was given, if that has its message in it. */
export function savedFormat(format: string): string {
  const message = CALL.exec(format)?.[2]?.replace(/\\(.)/g, '$1');
  return message !== undefined && !/[{}]/.test(message.replace(/\{\{|\}\}|\{[^{}]+\}/g, ''))
    ? messageToDprintfFormat(message)
    : format;
}

/** Translates log messages for gdb, and back. */
export class LogPoints {
  private readonly numbered = new Map<string, string>();
  private isInstalled = false;

  constructor(private readonly gdb: MiConnection) {}

  async install(): Promise<void> {
    this.isInstalled = !!(await this.gdb.attempt(python(INSTALL, '')));
  }

  async toGdb(trigger: Trigger, locator: Locator): Promise<Trigger> {
    if (trigger.kind !== 'log' || !trigger.format.includes('$_as_string(')) return trigger;
    const message = messageOfFormat(trigger.format);
    if (message === undefined) return trigger;
    if (!this.isInstalled) {
      throw new UserError(
        'This gdb has no Python, which a value in braces needs. Write a format instead, as in "n is %d\\n", n.',
      );
    }
    const { place } = trigger;
    const files = 'file' in place ? [place] : await locator.locate(place).catch(() => []);
    // Other languages read a string otherwise, and Rust would put it into the program.
    const isPlain =
      files.length > 0 &&
      files.every(({ file = '' }) => C_FAMILY.test(file)) &&
      /^[ -~]*$/.test(message);
    const given = isPlain
      ? `"${message.replace(/["\\]/g, '\\$&')}"`
      : await this.remember(message, trigger.format);
    return { ...trigger, format: `"%.0d",$_faultline_log(${given})` };
  }

  fromGdb(trigger: Trigger): Trigger {
    if (trigger.kind !== 'log') return trigger;
    const known = this.numbered.get(CALL.exec(trigger.format)?.[1] ?? '');
    return { ...trigger, format: known ?? savedFormat(trigger.format) };
  }

  /** The number comes from the text, so that it means no other message in another session. */
  private async remember(message: string, format: string): Promise<string> {
    const number = String(createHash('sha256').update(message).digest().readUInt32BE() >>> 1);
    const hex = Buffer.from(message).toString('hex');
    await this.gdb.send(python(REMEMBER, `_faultline_log_${number} ${hex}`));
    this.numbered.set(number, format);
    return number;
  }
}
