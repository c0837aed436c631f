import './macro-hover.css';
import type { ReactNode } from 'react';
import type { Macro } from '../../app/model/symbols';
import { baseName } from '../../app/paths';
import { openSource } from '../source/tabs';
import { ask } from '../store/answers';
import { request } from '../store/requests';
import { selectedFrame, useSession } from '../store/session';

export type MacroUse = Macro & { value?: string };

/** @param source The text from the name onwards. */
export async function macroAt(
  file: string,
  line: number,
  source: string,
): Promise<MacroUse | undefined> {
  const macro = await request('macro', { file, line, source }).catch(() => undefined);
  const state = useSession.getState();
  const frame = selectedFrame(state);
  if (!frame || !macro?.expansion) return macro;
  const question = {
    generation: state.generation,
    frame,
    expression: macro.expansion,
    allowCalls: false,
  };
  const { value, problem } = await ask('evaluate', question);
  return problem || value === macro.expansion ? macro : { ...macro, value };
}

export function MacroHover({ macro }: { macro: MacroUse }): ReactNode {
  const { definition, expansion, value, file, line } = macro;
  const [head = ''] = /^[^ (]+(\(.*?\))?/.exec(definition) ?? [];
  const body = definition.slice(head.length);
  const terms = Object.entries({
    'Expands to': expansion !== body.trim() && expansion,
    Value: value,
  }).filter(([, text]) => text);
  return (
    <div className="macro-hover">
      <p className="code">
        <span className="directive">#define</span> <strong>{head}</strong>
        {body}
      </p>
      {terms.map(([term, text]) => (
        <p key={term}>
          <span className="caption">{term}</span> <span className="code">{text}</span>
        </p>
      ))}
      <p>
        {file ? (
          <button className="link" title={file} onClick={() => openSource(file, line)}>
            {baseName(file)}:{line}
          </button>
        ) : (
          <span className="muted">Defined by the compiler or on its command line</span>
        )}
      </p>
    </div>
  );
}
