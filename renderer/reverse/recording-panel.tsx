import './recording.css';
import { type ReactNode, useMemo, useState } from 'react';
import type { CommandId } from '../../app/commands';
import type { RecordingExtent } from '../../app/model/recording';
import { countOf } from '../../app/wording';
import { CommandButton } from '../commands/command-button';
import { runCommand, whyNot } from '../commands/run';
import { reportFailure, request } from '../store/requests';
import { useSession } from '../store/session';
import { useQuery } from '../store/use-query';
import { useStop } from '../store/use-stop';
import { Icon } from '../ui/icon';
import { Empty } from '../ui/messages';
import { hasRecordableLibc, restartWithRecordableLibc, stopRecordingAndContinue } from './actions';
import { HistoryList } from './history-list';

const GLIBC_ROUTINE = /^_+(mem|str|wcs|wmem|raw|stp|dl_runtime)|_(avx|evex|fma)/;
/** Without glibc's debug symbols, its routines have no names. */
const GLIBC_FILE = /\/(lib[cm]\.so|ld-linux)/;

function Button({ command, children }: { command: CommandId; children: string }): ReactNode {
  const reason = useSession(() => whyNot(command));
  return (
    <button
      className="button"
      disabled={!!reason}
      title={reason}
      onClick={() => runCommand(command)}
    >
      {children}
    </button>
  );
}

function Obstacle(): ReactNode {
  const stop = useSession((state) => state.stop);
  const canTune = useSession(({ target }) => target?.kind === 'launch' && !hasRecordableLibc());
  const reason = stop?.reason;
  if (reason?.kind !== 'unrecordable' && reason?.kind !== 'before-exit') return null;
  const { function: name = '', library = '' } = stop?.frame ?? {};
  const isInLibc = GLIBC_ROUTINE.test(name) || GLIBC_FILE.test(library);
  return (
    <div className="recording-obstacle" role="alert">
      <Icon name="warning" />
      <div>
        {reason.kind === 'unrecordable' ? (
          <p>
            gdb cannot record <span className="code">{reason.instruction}</span>, so the program
            stopped before it. You can still go back from here.
          </p>
        ) : (
          <p>The program is about to exit, which would end the recording. You can still go back.</p>
        )}
        <div className="inline">
          <button className="link" onClick={() => reportFailure(stopRecordingAndContinue())}>
            Stop recording and continue
          </button>
          {reason.kind === 'unrecordable' && canTune && isInLibc && (
            <button
              className="link"
              title="Adds GLIBC_TUNABLES to the launch settings, and runs to main"
              onClick={() => reportFailure(restartWithRecordableLibc())}
            >
              Restart without glibc&apos;s AVX routines
            </button>
          )}
        </div>
      </div>
    </div>
  );
}

function Timeline({ extent, isStopped }: { extent: RecordingExtent; isStopped: boolean }) {
  const { first, last, position, limit } = extent;
  const [dragged, setDragged] = useState<{ to: number; over: RecordingExtent }>();
  const at = dragged?.over === extent ? dragged.to : Math.max(first - 1, position ?? last);
  const count = Math.max(0, last - first + 1);
  const go = () => {
    if (dragged?.over !== extent) return;
    reportFailure(request('goToInstruction', at).finally(() => setDragged(undefined)));
  };
  const isNow = position === undefined && at === last;
  return (
    <div className="timeline">
      <input
        type="range"
        aria-label="Position in the recording"
        min={first - 1}
        max={last}
        value={at}
        disabled={count === 0 || !isStopped}
        onChange={(event) => setDragged({ to: Number(event.target.value), over: extent })}
        onPointerUp={go}
        onKeyUp={go}
      />
      <span role="status" aria-label="Recorded">
        {isNow
          ? `${countOf(count, 'instruction')} recorded`
          : `Replaying, ${countOf(last - at, 'instruction')} back`}
        {limit !== undefined && count >= limit && (
          <span className="muted"> · older ones were dropped</span>
        )}
      </span>
    </div>
  );
}

export function RecordingPanel(): ReactNode {
  const recording = useSession((state) => state.recording);
  const threadCount = useSession(({ threads }) => threads.length);
  const cannotStart = useSession(() => whyNot('startRecording'));
  const generation = useStop()?.generation;
  const isOurs = recording === 'full' || recording === 'btrace';
  const { value: extent } = useQuery(
    useMemo(() => {
      if (!isOurs || generation === undefined) return undefined;
      return () => request('recordingExtent', { generation });
    }, [isOurs, generation]),
  );

  if (!recording) {
    const buttons = (
      <div className="inline">
        <Button command="startRecording">Record</Button>
        <Button command="startBranchTrace">Trace Branches</Button>
      </div>
    );
    return (
      <Empty action={buttons}>
        Record to step and continue backwards. Branch tracing is far faster and lists calls, but
        keeps no values and needs Intel PT or BTS. {cannotStart && `${cannotStart}.`}
      </Empty>
    );
  }
  if (!isOurs)
    return <Empty icon="history">This server can run backwards by itself. Use the toolbar.</Empty>;
  return (
    <>
      <Obstacle />
      {extent && <Timeline extent={extent} isStopped={generation !== undefined} />}
      {recording === 'btrace' && extent && <HistoryList generation={generation} extent={extent} />}
      {recording === 'full' && (
        <p className="recording-note muted">
          {threadCount > 1
            ? 'gdb records one thread only. What the others change is not undone.'
            : 'Breakpoints and watchpoints work backwards too. Changing a value in the past discards what came after.'}
        </p>
      )}
    </>
  );
}

export function RecordingActions(): ReactNode {
  const recording = useSession((state) => state.recording);
  return recording && <CommandButton command="stopRecording" />;
}
