import { StaleError, messageOf } from '../../../app/errors';
import type { tracingRequests } from '../../../app/requests/tracing';
import type { Handlers } from '../requests';
import type { Session } from '../session';
import { openTraceDemo } from './demo';

export function tracingHandlers(session: Session): Handlers<keyof typeof tracingRequests> {
  const engine = () => session.live.engine.tracing;
  const viewer = () => {
    const { tracing } = session.current;
    if (!tracing) throw new StaleError();
    return tracing.viewer;
  };
  const worker = (serial: number) => viewer().worker(serial);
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
    checkTraceExpression: ({ places, expression, kind, planned }) =>
      engine().checks.expression(places, expression, kind, planned),
    startTracing: () => engine().start(),
    stopTracing: () => engine().stop(),
    fetchTrace: () => session.live.tracing.fetch(),
    setTraceSettings: (settings) => session.live.tracing.tracepoints.setSettings(settings),
    openTraceDemo: () => openTraceDemo(session),

    traceRows: ({ serial, view, from, count }) => worker(serial).call('rows', view, from, count),
    traceRowOf: ({ serial, view, frame }) => worker(serial).call('rowOf', view, frame),
    traceSeries: ({ serial, filter, columns }) => worker(serial).call('series', filter, columns),
    traceStatistics: ({ serial, filter, column }) =>
      worker(serial).call('statistics', filter, column),
    async findTraceFrame({ serial, view, kind, text, backwards }) {
      const { traceFrame } = session.store.state;
      const frame = await worker(serial).call('find', view, kind, text, traceFrame, backwards);
      await viewer().show(serial, frame);
    },
    showEarlierTrace: (wanted) => viewer().showEarlier(wanted),
    showTraceFrame: ({ serial, frame }) => viewer().show(serial, frame),
    saveTrace: ({ serial, path, format, view }) => viewer().save(serial, path, format, view),
  };
}
