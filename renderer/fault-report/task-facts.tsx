import './task-facts.css';
import type { ReactNode } from 'react';
import type { TaskFacts } from '../../app/fault-report';
import { describeTask, headroomText } from '../../app/fault-report-text';

/** The columns that follow a task's name. */
export function TaskFactsView({ task }: { task: TaskFacts }): ReactNode {
  return (
    <span className="task-facts muted" title={describeTask(task)}>
      <span className={task.state === 'running' ? 'task-running' : ''}>{task.state}</span>{' '}
      <span aria-label={`priority ${task.priority}`} role="img">
        P{task.priority}
      </span>{' '}
      <span className={task.overflowed ? 'task-overflowed' : ''}>
        {task.overflowed ? 'overflowed' : headroomText(task)}
      </span>
    </span>
  );
}
