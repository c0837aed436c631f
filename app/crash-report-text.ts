import {
  groupThreads,
  type CrashReport,
  type ReportFrame,
  type ReportSignal,
  type ReportThread,
} from './crash-report';

/** Control characters, and the marks that break or reorder a line. */
export const UNPRINTABLE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

/** Text from a program, made safe for one line of a terminal. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (character) => {
    if (character === '\n') return '\\n';
    const code = character.charCodeAt(0).toString(16);
    return code.length > 2 ? `\\u${code}` : `\\x${code.padStart(2, '0')}`;
  });
}

/** With thousands separators. `toLocaleString` would cost the command line 10 ms to load ICU. */
export const grouped = (count: number) => String(count).replace(/\B(?=(\d{3})+$)/g, ',');

export function headline({ signal, threads }: CrashReport): string {
  if (signal) return `${signal.name}: ${signal.description}`;
  return threads.length ? 'No signal: a snapshot of a running process' : 'No thread survives';
}

/** Why it died, in one short line. */
export function causeOfDeath(report: CrashReport): string {
  const { signal, reading } = report;
  if (!signal) return headline(report);
  // A reading begins with its gist, and goes on to the evidence.
  const gist = reading?.text.split(/: |\.(?: |$)/)[0];
  return `Died of ${signal.name}: ${gist ?? signal.description}`;
}

function describeAddress({ address, mapping }: ReportSignal): string | undefined {
  if (!address || !mapping) return address && `${address}, not mapped`;
  const { start, end, permissions, path = 'anonymous memory' } = mapping;
  return `${address}, in ${path} (${start}-${end}${permissions ? ` ${permissions}` : ''})`;
}

/** The MPX bound registers that are in use. */
function describeBounds(thread: ReportThread | undefined): string | undefined {
  const isInit = (lower: string, upper: string) => lower === '0x0' && /^0x(f{8}){1,2}$/.test(upper);
  return thread?.bounds
    ?.flatMap(({ lower, upper }, at) => (isInit(lower, upper) ? [] : `bnd${at} ${lower}-${upper}`))
    .join(', ');
}

export const OUTSIDE_ELF = 'outside the ELF files';

export function describeFrame(frame: ReportFrame): string {
  if (frame.kind) return `<${frame.exception ?? frame.kind} handler called>`;
  const source = frame.file && ` at ${frame.file}${frame.line ? `:${frame.line}` : ''}`;
  const outside = frame.outsideElf ? ` ${OUTSIDE_ELF}` : '';
  const place = source ?? (frame.module ? ` in ${frame.module}` : outside);
  const marks = [
    frame.inlined && 'inlined',
    frame.tailCall && 'tail call',
    frame.guessed && 'guess',
  ]
    .filter(Boolean)
    .join(', ');
  return `${frame.function ?? '??'}${place}${marks && ` [${marks}]`}`;
}

/** The labelled facts at the top of the report. The values are not yet escaped. */
export function summaryRows(report: CrashReport): [label: string, value: string][] {
  const { signal, processId, architecture } = report;
  const own = report.threads[0]?.frames.find(({ index }) => index === report.ownFrame);
  const rows: [string, string | undefined][] = [
    ['Message', report.reading?.message],
    ['Where', own && `#${own.index} ${describeFrame(own)}`],
    ['Code', signal?.code],
    ['Address', signal && describeAddress(signal)],
    ['Bounds', describeBounds(report.threads[0])],
    ['Program', report.program],
    ['Command', report.commandLine],
    ['Process', processId ? `${processId} (${architecture})` : architecture],
  ];
  return rows.filter((row): row is [string, string] => !!row[1]);
}

export function groupTitle(group: ReportThread[], report: CrashReport): string {
  const ids = group.map(({ id }) => id).join(', ');
  if (group.length > 1) return `${group.length} threads with the same stack: ${ids}`;
  return `Thread ${ids}${report.signal && group[0] === report.threads[0] ? ' (crashed)' : ''}`;
}

export function foldNote(first: ReportFrame): string {
  const { index, cycle = 1, repeat = 1 } = first;
  const subject = cycle === 1 ? 'this frame repeats' : `these ${cycle} frames repeat`;
  return `${subject} ${grouped(repeat)} times, up to #${index + cycle * repeat - 1}`;
}

/** A thread's backtrace, with `>` at the frame whose index is `marked`. */
export function stackLines(
  { frames, end }: Pick<ReportThread, 'frames' | 'end'>,
  marked?: number,
): string[] {
  const indexWidth = String(frames.at(-1)?.index ?? 0).length;
  const pcWidth = Math.max(0, ...frames.map(({ pc }) => pc.length));
  const indent = ' '.repeat(indexWidth + 4);
  const lines = frames.flatMap((frame, position) => {
    if (frame.omitted) return [`${indent}... ${grouped(frame.repeat ?? 1)} frames are left out`];
    const number = `${frame.index === marked ? '>' : ' '} #${String(frame.index).padEnd(indexWidth)}`;
    const first = frame.repeat && cycleStart(frames, position);
    return [
      `${number} ${frame.pc.padEnd(pcWidth)} ${describeFrame(frame)}`,
      ...(frame.variables ?? []).map(({ name, value }) => `${indent}  ${name} = ${value}`),
      ...(first ? [`${indent}... ${foldNote(first)}`] : []),
    ];
  });
  if (end.reason !== 'outermost') lines.push(`  The backtrace stops here. ${end.message}`);
  return lines.map(printable);
}

/** The first entry of the folded recursion that ends at this position, if one does. */
export function cycleStart(frames: ReportFrame[], last: number): ReportFrame | undefined {
  let first = last;
  while (first > 0 && !frames[first]!.cycle) first--;
  return frames[first]!.cycle === last - first + 1 ? frames[first] : undefined;
}

export function reportAsText(report: CrashReport): string {
  const head = [
    headline(report),
    ...(report.reading ? [report.reading.text] : []),
    '',
    ...summaryRows(report).map(([label, value]) => `${label}:`.padEnd(9) + value),
  ];
  const warnings = report.warnings.map((warning) => `Warning: ${warning}`);
  const stacks = groupThreads(report.threads).map((group, position) => [
    groupTitle(group, report),
    ...stackLines(group[0], position === 0 ? report.ownFrame : undefined),
  ]);
  const paragraphs = [head.map(printable), warnings.map(printable), ...stacks];
  return `${paragraphs
    .filter((lines) => lines.length)
    .map((lines) => lines.join('\n'))
    .join('\n\n')}\n`;
}

/** JSON's own escapes leave out DEL, the C1 controls and the marks that reorder text. */
export function escapedJson(json: string): string {
  return json.replace(UNPRINTABLE, (character) =>
    character === '\n' ? character : `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

export function reportAsJson(report: object): string {
  return `${escapedJson(JSON.stringify(report, undefined, 2))}\n`;
}
