import './task-facts.css';
import type { ReactNode } from 'react';
import { printable } from '../../app/crash-report-text';
import type { TaskFacts, Wait } from '../../app/fault-report';
import { describeTask, describeWait, headroomText, priorityText } from '../../app/task-text';
import { Icon } from '../ui/icon';

const WAIT_ICONS: Record<Wait['kind'], string> = {
  queue: 'inbox',
  semaphore: 'key',
  mutex: 'lock',
  'event-group': 'symbol-event',
  'stream-buffer': 'inbox',
  'message-buffer': 'inbox',
  notification: 'bell',
  delay: 'clockface',
};

function WaitView({ wait, isDeadlocked }: { wait: Wait; isDeadlocked: boolean }): ReactNode {
  const sentence = printable(describeWait(wait));
  const { kind, name, address = kind.replace('-', ' '), owner } = wait;
  return (
    <span
      className={`task-wait ${isDeadlocked ? 'task-stuck' : 'muted'}`}
      title={`It ${sentence}.`}
    >
      <span role="img" aria-label={sentence}>
        <Icon name={WAIT_ICONS[wait.kind]} />
      </span>
      <span className="clip">
        {printable([name ?? address, owner && `held by ${owner}`].filter(Boolean).join(', '))}
      </span>{' '}
    </span>
  );
}

/** What follows a task's name: what it waits for, and the columns. */
export function TaskFactsView({ task }: { task: TaskFacts }): ReactNode {
  const { waitsFor, deadlocked, state, basePriority } = task;
  return (
    <>
      {waitsFor && <WaitView wait={waitsFor} isDeadlocked={!!deadlocked} />}
      <span className="task-facts muted" title={describeTask(task)}>
        <span className={state === 'running' ? 'task-state task-running' : 'task-state'}>
          {state}
        </span>{' '}
        <span aria-label={priorityText(task)} role="img">
          P{task.priority}
          {basePriority !== undefined && <span className="task-inherited">↑</span>}
        </span>{' '}
        <span className={task.overflowed ? 'task-overflowed' : 'task-headroom'}>
          {task.overflowed ? 'overflowed' : headroomText(task)}
        </span>
      </span>
    </>
  );
}
