import { messageOf } from '../../../app/errors';
import type { tracingRequests } from '../../../app/requests/tracing';
import type { Handlers } from '../requests';
import type { Session } from '../session';
import { openTraceDemo } from './demo';

export function tracingHandlers(session: Session): Handlers<keyof typeof tracingRequests> {
  const engine = () => session.live.engine.tracing;
  const worker = (serial: number) => session.live.tracing.viewer.worker(serial);
  return {
    async traceValue({ expression, ...line }) {
      const { tracing } = session.live;
      const traced = await tracing.tracepoints.traceValue(line, expression.trim());
      await tracing.afterEdit();
      return traced;
    },
    async saveTracepoints(edit) {
      const { tracing } = session.live;
      await tracing.tracepoints.save(edit);
      // The tracepoints are saved whatever comes of this, so a failure is not the dialog's to show.
      await tracing
        .afterEdit()
        .catch((error: unknown) => session.store.notify('error', messageOf(error)));
    },
    traceScope: (places) => engine().scopes.list(places),
    checkTraceExpression: ({ places, expression, kind }) =>
      engine().scopes.check(places, expression, kind),
    startTracing: () => engine().start(),
    stopTracing: () => engine().stop(),
    fetchTrace: () => engine().fetch(),
    setTraceSettings: (settings) => engine().configure(settings),
    openTraceDemo: () => openTraceDemo(session),

    traceRows: ({ serial, view, from, count }) => worker(serial).call('rows', view, from, count),
    traceRowOf: ({ serial, view, frame }) => worker(serial).call('rowOf', view, frame),
    traceSeries: ({ serial, filter, columns }) => worker(serial).call('series', filter, columns),
    traceStatistics: ({ serial, filter, column }) =>
      worker(serial).call('statistics', filter, column),
    async findTraceFrame({ serial, view, kind, text, backwards }) {
      const { traceFrame } = session.store.state;
      const frame = await worker(serial).call('find', view, kind, text, traceFrame, backwards);
      await session.live.tracing.viewer.show(serial, frame);
    },
    showTraceFrame: ({ serial, frame }) => session.live.tracing.viewer.show(serial, frame),
    saveTrace: ({ serial, path, format, view }) =>
      session.live.tracing.viewer.save(serial, path, format, view),
  };
}
