import type { DebugProtocol } from '@vscode/debugprotocol';
import { CATCH_LABELS } from '../../app/breakpoint-rules';
import type { CatchEvent } from '../../app/model/breakpoints';

/** gdb's own adapter has the same names, but for `handlers`. */
export const EXCEPTION_FILTERS = [
  ...['throw', 'rethrow', 'catch'],
  ...['exception', 'handlers', 'assert'],
] as const satisfies CatchEvent[];

/** These are withdrawn for a core dump. */
const NEED_A_PROCESS = [
  'supportsFunctionBreakpoints',
  'supportsInstructionBreakpoints',
  'supportsDataBreakpoints',
  'supportsDataBreakpointBytes',
  'supportsConditionalBreakpoints',
  'supportsHitConditionalBreakpoints',
  'supportsLogPoints',
  'supportsBreakpointLocationsRequest',
  'supportsStepBack',
  'supportsSteppingGranularity',
  'supportsSingleThreadExecutionRequests',
  'supportsSetVariable',
  'supportsSetExpression',
  'supportsWriteMemoryRequest',
] satisfies (keyof DebugProtocol.Capabilities)[];

export const processCapabilities = (isLive: boolean): DebugProtocol.Capabilities =>
  Object.fromEntries(NEED_A_PROCESS.map((name) => [name, isLive]));

export const CAPABILITIES: DebugProtocol.Capabilities = {
  ...processCapabilities(true),
  supportsConfigurationDoneRequest: true,
  supportsRestartRequest: true,
  supportsTerminateRequest: true,
  supportTerminateDebuggee: true,
  supportsCancelRequest: true,
  supportsDelayedStackTraceLoading: true,
  supportsExceptionInfoRequest: true,
  supportsEvaluateForHovers: true,
  supportsClipboardContext: true,
  supportsValueFormattingOptions: true,
  supportsCompletionsRequest: true,
  completionTriggerCharacters: ['.', '>'],
  supportsReadMemoryRequest: true,
  supportsDisassembleRequest: true,
  supportsModulesRequest: true,
  supportsANSIStyling: true,
  supportsExceptionFilterOptions: true,
  exceptionBreakpointFilters: EXCEPTION_FILTERS.map((filter) => ({
    filter,
    label: CATCH_LABELS[filter],
    default: false,
    supportsCondition: true,
    conditionDescription:
      filter === 'assert' ? 'An expression' : 'An expression, or: type NAME [if EXPRESSION]',
  })),
};
