import type { Payload, Reply, RequestName } from '../../app/ipc';
import { targetOfFiles } from '../targets/file-kinds';
import { listProcesses } from '../targets/processes';
import { codeHandlers } from './code-requests';
import { firmwareHandlers } from './firmware-requests';
import { machineHandlers } from './machine-requests';
import type { Session } from './session';
import { tracingHandlers } from './tracing/requests';

export type Handlers<Names extends RequestName> = {
  [Name in Names]: (payload: Payload<Name>) => Reply<Name> | Promise<Reply<Name>>;
};

/** Those that need a window, for a dialog or a menu. */
export type WindowRequest =
  | 'subscribe'
  | 'quit'
  | 'choosePath'
  | 'chooseSavePath'
  | 'locateSource'
  | 'saveCore'
  | 'importBreakpoints'
  | 'exportBreakpoints'
  | 'setEnabledCommands';

export function sessionHandlers(session: Session): Handlers<Exclude<RequestName, WindowRequest>> {
  const query: Session['current']['run']['query'] = (generation, ask) =>
    session.current.run.query(generation, ask);
  return {
    open: (target) => session.open(target),
    targetOfFiles: ({ paths, dropped }) => targetOfFiles(paths, session.store.state, dropped),
    openDemo: () => session.openDemo(),
    openCoreDemo: (name) => session.openCoreDemo(name),
    close: () => session.close(),
    recover: () => session.recover(),
    cancel: () => session.cancel(),
    dismissNotice: (id) => session.store.dismiss(id),
    forgetRecent: (index) => session.forgetRecent(index),
    listProcesses,
    setTheme: (theme) => session.setTheme(theme),
    setSettings: (changes) => session.current.binding.setSettings(changes),
    setWatches: (watches) => session.current.binding.setWatches(watches),
    setView: ({ targetSerial, view }) => {
      const { state } = session.store;
      if (state.target && targetSerial === state.targetSerial)
        session.current.binding.setView(view);
    },

    start: ({ stopAtMain }) => session.start(stopAtMain),
    resume: ({ allThreads }) => session.live.controls.resume(allThreads),
    pause: () => session.live.engine.execution.pause(),
    step: ({ kind, repeat }) => session.live.controls.step(kind, repeat),
    runTo: (line) => session.live.controls.runTo(line),
    jumpTo: (line) => session.live.controls.jumpTo(line),
    returnNow: (value) => session.live.controls.returnNow(value),
    end: (how) => session.live.end(how),
    select: (frame) => session.current.run.select(frame),
    signals: () => session.live.engine.execution.signals(),
    setSignal: (rule) => session.live.binding.setSignal(rule),

    threadDetails: ({ generation, threadIds }) =>
      query(generation, ({ stack }) => stack.threadDetails(threadIds)),
    frames: ({ generation, threadId, from, count }) =>
      query(generation, ({ stack }) => stack.frames(threadId, from, count)),
    locals: ({ generation, frame }) => query(generation, ({ values }) => values.locals(frame)),
    evaluate: ({ generation, frame, expression, allowCalls }) =>
      query(generation, ({ values }) => values.evaluate(frame, expression, allowCalls)),
    children: ({ generation, ref, from, count }) =>
      query(generation, ({ values }) => values.children(ref, from, count)),
    format: ({ generation, refs, format }) =>
      query(generation, ({ values }) => values.format(refs, format)),
    fullText: ({ generation, ref, format, part }) =>
      query(generation, ({ values }) => values.fullText(ref, format, part)),
    expressionOf: ({ generation, ref }) =>
      query(generation, ({ values }) => values.expressionOf(ref)),
    assign: ({ generation, ref, value }) => session.current.assign(generation, ref, value),

    sourceFiles: async () => {
      const { engine, code } = session.current;
      return [
        ...new Set([...(await engine.sources.files()), ...(await code.linked.sourceFiles())]),
      ];
    },
    readSource: (path) => session.current.readSource(path),
    setPathMappings: (mappings) => session.current.setPathMappings(mappings),

    addBreakpoint: async (definition) =>
      void (await session.live.breakpoints.keeper.add(definition)),
    addBreakpointGroup: ({ pattern, template }) =>
      session.live.breakpoints.addGroup(pattern, template),
    toggleBreakpoint: (line) => session.live.breakpoints.toggle(line),
    changeBreakpoints: ({ ids, changes }) => session.live.breakpoints.change(ids, changes),
    enableBreakpoints: ({ ids, enabled }) => session.live.breakpoints.keeper.enable(ids, enabled),
    enableLocation: ({ id, index, enabled }) =>
      session.live.breakpoints.control.enableLocation(id, index, enabled),
    removeBreakpoints: (ids) => session.live.breakpoints.keeper.remove(ids),
    locate: (place) => session.live.breakpoints.locate(place),
    completeLocation: (spec) => session.live.breakpoints.complete(spec),
    matchFunctions: (pattern) => session.live.breakpoints.matchFunctions(pattern),

    ...codeHandlers(session),
    ...tracingHandlers(session),
    ...machineHandlers(session),
    ...firmwareHandlers(session),

    terminalInput: ({ terminal, data }) => session.terminalInput(terminal, data),
    terminalResize: ({ terminal, columns, rows }) =>
      session.terminals[terminal].resize(columns, rows),
    terminalShown: ({ terminal, bytes }) => session.terminals[terminal].shown(bytes),
  };
}
