import type { ReactNode } from 'react';
import type { ReportFrame } from '../../app/crash-report';
import { describeFrame, printable } from '../../app/crash-report-text';
import { shortName } from '../../app/names';
import { baseName } from '../../app/paths';
import { act } from '../store/requests';
import { Icon } from '../ui/icon';

export function FrameLink({
  threadId,
  frame,
}: {
  threadId: number;
  frame: ReportFrame;
}): ReactNode {
  const { index, file, line, guessed } = frame;
  const place = file ? ` at ${baseName(file)}${line ? `:${line}` : ''}` : '';
  return (
    <button
      className="link"
      title={printable(`#${index} ${describeFrame(frame)}`)}
      onClick={() => act('select', { threadId, level: index })}
    >
      {printable(shortName(frame.function ?? frame.pc) + place)}
      {guessed && ' (a guess)'}
    </button>
  );
}

export function Warnings({ warnings }: { warnings: string[] }): ReactNode {
  return warnings.map((warning, at) => (
    <div key={at} className="report-warning" role="note">
      <Icon name="warning" />
      <span>{printable(warning)}</span>
    </div>
  ));
}
