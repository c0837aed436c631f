import { printable } from '../../app/crash-report-text';
import { countOf } from '../../app/wording';
import { examineKernel, readKernelSettings } from './system';
import { examineTools } from './tools';

export async function doctorReport(): Promise<string> {
  const findings = [...(await examineTools()), ...examineKernel(readKernelSettings())];
  const width = Math.max(...findings.map(({ subject }) => subject.length)) + 2;
  const lines = findings.flatMap(({ subject, found, fix }) => [
    `${fix ? 'gap ' : 'ok  '} ${subject.padEnd(width)}${found}`,
    ...(fix ? [' '.repeat(width + 5) + fix] : []),
  ]);
  const gaps = findings.filter(({ fix }) => fix).length;
  const summary = gaps
    ? `${countOf(gaps, 'gap')}. Core dumps and trace files open without any of these.`
    : 'No gaps.';
  return [...lines, '', summary].map(printable).join('\n');
}
