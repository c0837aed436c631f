import { printable } from '../../app/crash-report-text';
import { countOf } from '../../app/wording';
import { examineSandbox } from './sandbox';
import { examineKernel, readKernelSettings } from './system';
import { examineTools } from './tools';

export async function doctorReport(electron: string | undefined): Promise<string> {
  const findings = [
    ...(await examineTools()),
    ...examineKernel(readKernelSettings()),
    examineSandbox(electron),
  ];
  const width = Math.max(...findings.map(({ subject }) => subject.length)) + 2;
  const lines = findings.flatMap(({ subject, found, fix }) => [
    `${fix ? 'gap ' : 'ok  '} ${subject.padEnd(width)}${found}`,
    ...(fix?.split('\n') ?? []).map((line) => ' '.repeat(width + 5) + line),
  ]);
  const gaps = findings.filter(({ fix }) => fix).length;
  const summary = gaps
    ? `${countOf(gaps, 'gap')}. The triage and trace commands work without any of these.`
    : 'No gaps.';
  return [...lines, '', summary].map(printable).join('\n');
}
