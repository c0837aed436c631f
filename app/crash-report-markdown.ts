import { groupThreads, type CrashReport } from './crash-report';
import { groupTitle, headline, printable, stackLines, summaryRows } from './crash-report-text';

/** Also keeps GitHub from making a link of an address, or a mention of `@name` or `#12`. */
const prose = (text: string) =>
  printable(text).replace(/[\\`*_[\]<>|~&#@$!]|:(?=\/)|(?<=www)\./g, '\\$&');

/** More backticks than the text has in a row, so that nothing in it can close the code. */
function fenceFor(text: string, shortest: number): string {
  const runs = text.match(/`+/g) ?? ([] as string[]);
  return '`'.repeat(runs.reduce((length, run) => Math.max(length, run.length + 1), shortest));
}

function codeSpan(text: string): string {
  const fence = fenceFor(text, 1);
  const padding = fence.length > 1 ? ' ' : '';
  return fence + padding + printable(text) + padding + fence;
}

function codeBlock(lines: string[]): string {
  const text = lines.join('\n');
  const fence = fenceFor(text, 3);
  return `${fence}text\n${text}\n${fence}`;
}

export function reportAsMarkdown(report: CrashReport): string {
  const rows = summaryRows(report).map(([label, value]) => `- **${label}:** ${codeSpan(value)}`);
  const paragraphs = [
    `## ${prose(headline(report))}`,
    ...(report.reading ? [prose(report.reading.text)] : []),
    rows.join('\n'),
    ...report.warnings.map((warning) => `> **Warning:** ${prose(warning)}`),
    ...groupThreads(report.threads).flatMap((group, position) => [
      `### ${groupTitle(group, report)}`,
      codeBlock(stackLines(group[0], position === 0 ? report.ownFrame : undefined)),
    ]),
  ];
  return `${paragraphs.join('\n\n')}\n`;
}
