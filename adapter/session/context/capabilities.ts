import type { DebugProtocol } from '@vscode/debugprotocol';

/** The capabilities that do not depend on the debugger, because the proxy either implements or forbids the feature. */
const fixed: DebugProtocol.Capabilities = {
  supportsConfigurationDoneRequest: true,
  supportsHitConditionalBreakpoints: true,
  supportsLogPoints: true,
  supportsExceptionFilterOptions: true,
  supportsBreakpointLocationsRequest: true,
  supportsCancelRequest: true,
  // Some clients use these on quitting, and would kill the program.
  supportsTerminateRequest: false,
  supportTerminateDebuggee: false,
  supportsRestartRequest: false,
};

const byType = {
  supportsCondition: true,
  conditionDescription: 'Exception types, separated by commas. Put ! before a type to leave it out.',
};

/** Clients read these before any debugger has started, so they are what every .NET debugger has in common. */
export const initialCapabilities: DebugProtocol.Capabilities = {
  ...fixed,
  supportsFunctionBreakpoints: true,
  supportsConditionalBreakpoints: true,
  supportsExceptionInfoRequest: true,
  supportsEvaluateForHovers: true,
  supportsSetVariable: true,
  supportsSetExpression: true,
  exceptionBreakpointFilters: [
    { filter: 'all', label: 'All thrown exceptions', ...byType },
    { filter: 'user-unhandled', label: 'Exceptions that your code does not handle', default: true, ...byType },
  ],
};

export function capabilitiesWith(debuggers: DebugProtocol.Capabilities): DebugProtocol.Capabilities {
  const { exceptionBreakpointFilters, ...rest } = debuggers;
  return { ...rest, ...fixed };
}
