import { define, isStub } from '../../../app/breakpoint-rules';
import {
  type Breakpoint,
  CATCH_EVENTS,
  type Definition,
  type Place,
  type Trigger,
} from '../../../app/model/breakpoints';
import { mayHaveEffects } from '../values/value-text';
import { joinThread, splitThread } from './conditions';
import { WATCH_COMMANDS } from './create';
import { savedFormat } from './log-points';
import { parseOriginalLocation } from './records';

export interface ScriptEntry {
  definition: Definition;
  disabledIndexes: number[];
  /** It would run code of the file's choosing when hit, so it comes in disabled. */
  needsReview: boolean;
}

function specOf(place: Place): string {
  if ('spec' in place) return place.spec;
  const quote = place.file.includes('"') ? "'" : '"';
  const file = /^[\w./+-]+$/.test(place.file) ? place.file : quote + place.file + quote;
  return `-source ${file} -line ${place.line}`;
}

function commandOf({ trigger, temporary }: Definition): string {
  const t = temporary ? 't' : '';
  switch (trigger.kind) {
    case 'code':
      return `${t}${trigger.hardware ? 'h' : ''}break ${specOf(trigger.place)}`;
    case 'trace':
      return `${trigger.fast ? 'f' : ''}trace ${specOf(trigger.place)}`;
    case 'log':
      return `dprintf ${specOf(trigger.place)},${trigger.format}`;
    case 'watch':
      return `${WATCH_COMMANDS[trigger.access]} ${trigger.byLocation ? '-location ' : ''}${trigger.expression}`;
    case 'catch':
      return `${t}catch ${trigger.event} ${trigger.argument}`.trim();
  }
}

/** In the form of gdb's `save breakpoints`, which itself leaves paths with spaces unquoted. */
export function writeScript(breakpoints: Breakpoint[]): string {
  const lines = breakpoints.flatMap(({ definition, locations }) => {
    const { commands, ignoreCount, passCount, enabled } = definition;
    const condition = joinThread(definition)[0];
    return [
      commandOf(definition),
      ...(condition ? [`  condition $bpnum ${condition}`] : []),
      ...(ignoreCount ? [`  ignore $bpnum ${ignoreCount}`] : []),
      ...(passCount ? [`  passcount ${passCount}`] : []),
      ...(commands.length ? ['  commands', ...commands.map((line) => `    ${line}`), '  end'] : []),
      ...(enabled ? [] : ['disable $bpnum']),
      ...locations.flatMap((at) =>
        at.enabled || isStub(at) ? [] : [`disable $bpnum.${at.index}`],
      ),
    ];
  });
  // A line break in a file's name would otherwise begin a command.
  const safe = lines.map((line) => line.replace(/[\r\n]/g, ' '));
  return ['set breakpoint pending on', ...safe, ''].join('\n');
}

export const OPENS_BLOCK =
  /^((if|while|commands|define|document|actions|while-stepping|stepping|ws)\b|(py|python|gu|guile|compile( code)?|expression)$)/;
const HARMLESS_COMMAND =
  /^(silent|end|else|if|while|c|cont|continue|bt|backtrace|where|info|p|print|printf|output|x|echo|up|down|frame|enable|disable|collect|teval|while-stepping|#.*)(\/\w+)?(\s|$)/;
const HARMLESS_CALL =
  /\$_(streq|strlen|memeq|regex|as_string|text|(any_)?caller_(is|matches))\s*\(|\b(strn?cmp|strlen|memcmp|if|while)\s*\(/g;

function couldRunCode(text: string): boolean {
  return mayHaveEffects(text.replace(/"(?:[^"\\]|\\.)*"/g, '""').replace(HARMLESS_CALL, '('));
}

function parseTrigger(command: string, rest: string): Trigger | undefined {
  if (/^(t?h?break|b|br)$/.test(command)) {
    return { kind: 'code', place: parseOriginalLocation(rest), hardware: command.includes('h') };
  }
  if (/^f?trace$/.test(command))
    return { kind: 'trace', place: parseOriginalLocation(rest), fast: command === 'ftrace' };
  if (command === 'dprintf') {
    const [, spec, format] =
      /^(.*?)\s*,\s*(".*)$/.exec(rest) ?? /^(.*\S)\s+(".*)$/.exec(rest) ?? [];
    if (!spec || !format) return undefined;
    return { kind: 'log', place: parseOriginalLocation(spec), format: savedFormat(format) };
  }
  const access = (['write', 'read', 'access'] as const).find(
    (kind) => WATCH_COMMANDS[kind] === command,
  );
  if (access) {
    const expression = rest.replace(/^-l(ocation)? /, '');
    return { kind: 'watch', access, expression, byLocation: expression !== rest };
  }
  const [, word, argument = ''] = /^(\w+)\s*(.*)$/.exec(rest) ?? [];
  const event = CATCH_EVENTS.find((name) => name === word);
  return event && /^t?catch$/.test(command) ? { kind: 'catch', event, argument } : undefined;
}

function parseDefinition(line: string): Definition | undefined {
  const [, command = '', tail = ''] = /^(\w+)\s+(.*)$/.exec(line) ?? [];
  const options =
    command === 'dprintf'
      ? null
      : /^(.*?)(?: thread (\d+))?(?: if (.*?))?(?: thread (\d+))?$/.exec(tail);
  const trigger = parseTrigger(command, options?.[1] ?? tail);
  // gdb evaluates these as it creates the breakpoint.
  const spec = trigger && 'place' in trigger && 'spec' in trigger.place ? trigger.place.spec : '';
  const evaluated = trigger?.kind === 'watch' ? trigger.expression : /(^|\s)\*.*/.exec(spec)?.[0];
  if (!trigger || (evaluated && couldRunCode(evaluated)) || /\bif\b/.test(spec)) return undefined;
  const thread = Number(options?.[2] ?? options?.[4]) || undefined;
  return define(trigger, {
    temporary: command.startsWith('t') && trigger.kind !== 'trace',
    condition: options?.[3] ?? '',
    thread,
  });
}

/** Reads the definitions in a gdb script. Every other line is only counted. */
export function readScript(text: string): { entries: ScriptEntry[]; ignoredLines: number[] } {
  const lines = text.split('\n').map((line) => line.trim());
  const entries: ScriptEntry[] = [];
  const ignoredLines: number[] = [];
  let last: ScriptEntry | undefined;

  for (let at = 0; at < lines.length; at++) {
    const line = lines[at]!;
    if (/^(#|$|set breakpoint pending )/.test(line)) continue;
    if (OPENS_BLOCK.test(line)) {
      const start = at;
      for (let depth = 1; depth > 0 && ++at < lines.length;) {
        depth += lines[at] === 'end' ? -1 : Number(OPENS_BLOCK.test(lines[at]!));
      }
      if (last && /^(commands|actions)( \$bpnum)?$/.test(line))
        last.definition.commands = lines.slice(start + 1, at).filter(Boolean);
      else ignoredLines.push(start + 1);
      continue;
    }
    if (last && /^passcount \d{1,9}$/.test(line)) {
      last.definition.passCount = Number(line.split(' ')[1]) || undefined;
      continue;
    }
    const [, verb, index, value = ''] =
      /^(condition|ignore|disable)(?: -force)?(?: \$bpnum(?:\.(\d+))?(?: (.*))?)?$/.exec(line) ??
      [];
    if (!verb || !last) {
      const definition = parseDefinition(line);
      last = definition && { definition, disabledIndexes: [], needsReview: false };
      if (last) entries.push(last);
      else ignoredLines.push(at + 1);
    } else if (verb === 'condition') {
      Object.assign(last.definition, splitThread(value));
    } else if (verb === 'ignore') {
      last.definition.ignoreCount = /^\d{1,9}$/.test(value) ? Number(value) : 0;
    } else if (index) {
      last.disabledIndexes.push(Number(index));
    } else {
      last.definition.enabled = false;
    }
  }

  for (const entry of entries) {
    const { commands, condition, trigger } = entry.definition;
    entry.needsReview =
      commands.some(
        (line) =>
          !HARMLESS_COMMAND.test(line) ||
          (!/^(echo|teval)/.test(line) && couldRunCode(line.replace(/^\S+/, ''))),
      ) ||
      couldRunCode(condition) ||
      (trigger.kind === 'log' && couldRunCode(trigger.format));
    if (entry.needsReview) entry.definition.enabled = false;
    if (trigger.kind === 'log') entry.definition.commands = [];
  }
  return { entries, ignoredLines };
}
