import type { TraceScope, TraceStop } from './model/tracing';

export interface Collect {
  kind: 'collect';
  items: string[];
  /** `/s` or `/s80`, which follows character pointers to their text. Empty otherwise. */
  modifier: string;
}

export type PlainAction = Collect | { kind: 'teval'; items: string[] };
export type TraceAction =
  PlainAction | { kind: 'while-stepping'; steps: number; actions: PlainAction[] };

export const ALL = { locals: '$locals', arguments: '$args', registers: '$regs' } as const;

export const ALL_LABELS = new Map<string, string>([
  [ALL.locals, 'All Locals'],
  [ALL.arguments, 'All Arguments'],
  [ALL.registers, 'All Registers'],
]);

/** gdbserver's own state variable. */
export const TIMESTAMP = '$trace_timestamp';

/** gdb goes by the first three letters. */
export function canonicalItem(item: string): string {
  const start = item.slice(0, 4).toLowerCase();
  return Object.values(ALL).find((all) => all.startsWith(start) && start.length === 4) ?? item;
}

/** Splits at the commas that are in no brackets and no quotes. */
export function splitItems(list: string): string[] {
  const items = [''];
  let depth = 0;
  for (const [token] of list.matchAll(/"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|[^]/g)) {
    if ('([{'.includes(token)) depth++;
    if (')]}'.includes(token)) depth--;
    if (token === ',' && depth <= 0) items.push('');
    else items[items.length - 1] += token;
  }
  return items.map((item) => item.trim()).filter(Boolean);
}

const abbreviates = (word: string, command: string) => word.length > 2 && command.startsWith(word);

/** Reads a tracepoint's command list. Lines that are no actions are left out. */
export function parseActions(lines: string[]): TraceAction[] {
  const actions: TraceAction[] = [];
  let body: PlainAction[] | undefined;
  for (const line of lines) {
    const [, word = '', modifier = '', rest = ''] =
      /^\s*([\w-]+)\s*(\/s\d*)?(.*)$/s.exec(line) ?? [];
    if (word === 'end') {
      body = undefined;
    } else if (['while-stepping', 'stepping', 'ws'].includes(word)) {
      body = [];
      actions.push({ kind: 'while-stepping', steps: Number(rest) || 1, actions: body });
    } else if (abbreviates(word, 'collect')) {
      (body ?? actions).push({
        kind: 'collect',
        modifier,
        items: splitItems(rest).map(canonicalItem),
      });
    } else if (abbreviates(word, 'teval')) {
      (body ?? actions).push({ kind: 'teval', items: splitItems(rest) });
    }
  }
  return actions;
}

export function actionLines(action: TraceAction): string[] {
  if (action.kind === 'while-stepping')
    return [`while-stepping ${action.steps}`, ...action.actions.flatMap(actionLines), 'end'];
  const modifier = action.kind === 'collect' ? action.modifier : '';
  return [`${action.kind}${modifier} ${action.items.join(', ')}`];
}

/** At the tracepoint and while stepping alike. */
export function plainActions(actions: TraceAction[]): PlainAction[] {
  return actions.flatMap((action) => (action.kind === 'while-stepping' ? action.actions : action));
}

export function collectsOf(actions: TraceAction[]): Collect[] {
  return plainActions(actions).filter((action) => action.kind === 'collect');
}

/** The state variables that these `teval` expressions assign to. Saving them makes those that are new. */
export function assignedVariables(expressions: string[]): string[] {
  const assignments = expressions.join().matchAll(/(\$[A-Za-z_]\w*)\s*[-+*/%&|^]?=(?!=)/g);
  return [...new Set([...assignments].map(([, name]) => name!))];
}

export function evaluatedIn(actions: TraceAction[]): string[] {
  return plainActions(actions).flatMap(({ kind, items }) => (kind === 'teval' ? items : []));
}

const covered = (items: string[], variables: TraceScope['variables']) =>
  variables.filter(
    ({ name, argument, absence }) =>
      !absence && (items.includes(name) || items.includes(argument ? ALL.arguments : ALL.locals)),
  );

/** Of a C++ reference, gdb collects only the address. `*name` gets what it refers to. */
export function withReferents(items: string[], variables: TraceScope['variables']): string[] {
  const references = covered(items, variables).filter(({ type }) => type.endsWith('&'));
  return [...new Set([...items, ...references.map(({ name }) => `*${name}`)])];
}

/** A long libstdc++ string keeps its text elsewhere, which `collect/s` of this gets. gdb looks through no typedef. */
export const textOfString = (expression: string) => `(char *) ${expression}._M_dataplus._M_p`;

const STRING_CLASS = /^(const )?std::(__cxx11::)?(string\b|basic_string<char,)[^*]*$/;

export function withStringTexts(items: string[], variables: TraceScope['variables']): string[] {
  const strings = covered(items, variables).filter(({ type }) => STRING_CLASS.test(type));
  return [...new Set([...items, ...strings.map(({ name }) => textOfString(name))])];
}

export function describeTraceStop(stop: TraceStop): string {
  switch (stop.reason) {
    case 'request':
      return 'Stopped on request';
    case 'exit':
      return 'Stopped as the program ended';
    case 'fork':
      return 'Stopped: gdbserver cannot trace past a fork';
    case 'overflow':
      return 'Stopped: the buffer is full';
    case 'disconnection':
      return 'Stopped: gdb disconnected';
    case 'unseen':
      return 'The connection closed during the recording';
    case 'passcount':
      return `Stopped: tracepoint ${stop.tracepoint} reached its pass count`;
    case 'error':
      return `Stopped: tracepoint ${stop.tracepoint} failed (${stop.message})`;
  }
}

/** The note that Faultline stops a recording with when the program is about to end. */
export const EXIT_NOTE = 'program ended';
