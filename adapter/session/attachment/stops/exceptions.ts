import type { DebugProtocol } from '@vscode/debugprotocol';
import { messageOf } from '../../../../protocol/errors.js';
import type { Target } from '../../../targets/target.js';
import type { Context } from '../../context/context.js';
import { isOneOf } from '../../context/exception-filters.js';
import type { PreparedDebugger } from '../../debugger/prepare-debugger.js';
import type { Stop } from './stop.js';

/** The exception filter for each DAP break mode. An exception that ends the program has no filter, and always stops. */
const filterOfMode: Partial<Record<string, string>> = { always: 'all', userUnhandled: 'user-unhandled' };
const mostBaseTypes = 20;

/** The built-in debugger lists the base types, which DAP has no field for. */
type Details = DebugProtocol.ExceptionDetails & { baseTypes?: string[] };

/** Decides whether the client asked to stop at the exception that the debugger has stopped at. */
export class Exceptions {
  private readonly baseTypes = new Map<string, string[]>();

  constructor(
    private readonly context: Context,
    private readonly prepared: PreparedDebugger,
    private readonly target: Target,
  ) {}

  get mayHideStops(): boolean {
    const { exceptions } = this.context.configuration;
    return exceptions !== undefined && (exceptions.namesTypes || (exceptions.stopsOnThrow && this.isInHost));
  }

  /** An exception whose details cannot be read counts as wanted, so that no wanted exception is missed. */
  async isWanted(stop: Stop): Promise<boolean> {
    const [{ tally }, { exceptions }] = [this.context, this.context.configuration];
    const info = this.mayHideStops && (await stop.exception().catch(() => undefined));
    if (!info || !exceptions) return true;
    const filter = filterOfMode[info.breakMode];
    if (filter === 'all' && this.isInHost && !(await stop.frames()).some(({ source }) => source?.path)) return false;
    if (!exceptions.namesTypes) return true;

    const details: Details = info.details ?? {};
    const type = details.fullTypeName ?? info.exceptionId.replace(/^CLR\//, '');
    const baseTypes = details.baseTypes ?? (await this.askForBaseTypes(type, stop));
    const types = [type, ...(baseTypes ?? [])];
    if (filter && !exceptions.stopsAt(filter, types, baseTypes === undefined)) return false;
    for (const name of exceptions.wantedTypes) if (isOneOf(name, types)) tally.note(name, 'fired');
    return true;
  }

  /**
   * Whether the target is a host, such as a test runner, that has loaded a Debug build of the user's assembly. A host
   * throws exceptions of its own, so only those with source on the stack concern the user.
   */
  private get isInHost(): boolean {
    const file = this.target.assembly?.file;
    const symbols = file && this.prepared.symbols.of(file);
    return typeof symbols === 'object' && !symbols.assembly.isOptimized;
  }

  private async askForBaseTypes(type: string, stop: Stop): Promise<string[] | undefined> {
    const names = this.baseTypes.get(type) ?? [];
    try {
      while (!['System.Exception', 'System.Object'].includes(names.at(-1) ?? type) && names.length < mostBaseTypes) {
        const result = await stop.evaluate(`$exception.GetType()${'.BaseType'.repeat(names.length + 1)}.FullName`);
        if (!/^".*"$/s.test(result)) throw new Error(result);
        names.push(result.slice(1, -1));
      }
    } catch (error) {
      const message = `The debugger could not tell what ${type} derives from, so it may stop although you did not ask for it. The debugger said: ${messageOf(error)}`;
      return void this.context.noticeOnce('condition-failed', message);
    }
    this.baseTypes.set(type, names);
    return names;
  }
}
