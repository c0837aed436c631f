import { type ReactNode, useState } from 'react';
import { StaleError, messageOf } from '../../app/errors';
import type { FindKind, TraceView } from '../../app/model/tracing';
import { request } from '../store/requests';
import { IconButton } from '../ui/icon-button';
import { Problem } from '../ui/messages';
import { useChoices } from './view';

const KINDS: Record<FindKind, [label: string, example: string]> = {
  frame: ['Frame', '120'],
  tracepoint: ['Tracepoint', '2'],
  pc: ['pc', '0x401136'],
  inside: ['Inside', 'first, last'],
  outside: ['Outside', 'first, last'],
  line: ['Line', 'main.c:42'],
};

interface Props {
  serial: number;
  view: TraceView;
  example: string;
}

/** The filter, which applies on Enter, and what gdb's `tfind` can look for. */
export function SearchBar({ serial, view, example }: Props): ReactNode {
  const [filter, setFilter] = useState(view.filter);
  const [kind, setKind] = useState<FindKind>('frame');
  const [text, setText] = useState('');
  const [problem, setProblem] = useState<string>();
  const report = (work: Promise<unknown>) =>
    work.then(
      () => setProblem(undefined),
      (error: unknown) => error instanceof StaleError || setProblem(messageOf(error)),
    );
  const applyFilter = async (wanted: string) => {
    await request('traceRows', { serial, view: { ...view, filter: wanted }, from: 0, count: 1 });
    useChoices.setState({ filter: wanted });
  };
  const find = (backwards: boolean) =>
    void report(request('findTraceFrame', { serial, view, kind, text, backwards }));
  return (
    <>
      <div className="panel-bar trace-search">
        <input
          className="input code trace-filter"
          aria-label="Filter frames"
          placeholder={`Filter: ${example} > 0`}
          title="Press Enter to apply. Compare with == != < <= > >=, or ~ for text that is contained. Join with && and ||."
          value={filter}
          onChange={({ target }) => {
            setFilter(target.value);
            if (!target.value) void report(applyFilter(''));
          }}
          onKeyDown={({ key }) => key === 'Enter' && void report(applyFilter(filter.trim()))}
        />
        <select
          className="input"
          aria-label="Find by"
          value={kind}
          onChange={({ target }) => setKind(target.value as FindKind)}
        >
          {Object.entries(KINDS).map(([value, [label]]) => (
            <option key={value} value={value}>
              {label}
            </option>
          ))}
        </select>
        <input
          className="input code trace-find"
          aria-label="Find a frame"
          placeholder={KINDS[kind][1]}
          value={text}
          onChange={({ target }) => setText(target.value)}
          onKeyDown={({ key, shiftKey }) => key === 'Enter' && find(shiftKey)}
        />
        <IconButton
          icon="arrow-up"
          label="Find Previous"
          shortcut="Shift+Enter"
          onPress={() => find(true)}
        />
        <IconButton
          icon="arrow-down"
          label="Find Next"
          shortcut="Enter"
          onPress={() => find(false)}
        />
      </div>
      {problem && <Problem>{problem}</Problem>}
    </>
  );
}
