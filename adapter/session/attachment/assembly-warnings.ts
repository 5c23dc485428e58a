import path from 'node:path';
import type { NoticeCode, Notify } from '../../../protocol/reports.js';
import type { PreparedDebugger } from '../debugger/prepare-debugger.js';
import { stackOf, type StopBody } from './stops/stop.js';

interface Warning {
  code: NoticeCode;
  message: string;
}

/**
 * Warns about an assembly in which breakpoints may be missed, but only once the user has a breakpoint in it or stops in
 * it. A test host alone loads dozens of such assemblies that the user does not care about.
 */
export class AssemblyWarnings {
  private readonly loaded = new Set<string>();
  private readonly loadsFromMemory = new Map<string, number>();
  private readonly untold = new Map<string, Warning>();

  constructor(
    private readonly prepared: PreparedDebugger,
    private readonly notice: Notify,
  ) {}

  /** `runsOptimized` is whether the debugger says that the assembly runs optimised. Not every debugger says. */
  onLoaded(assembly: string, runsOptimized: boolean | undefined): void {
    const warning = this.loaded.has(assembly) ? this.loadedAgain(assembly) : this.optimized(assembly, runsOptimized);
    if (warning) this.untold.set(assembly, warning);
    this.loaded.add(assembly);
  }

  /**
   * The symbols of an assembly that is loaded from memory cannot be read. A bound breakpoint that belongs to no other
   * assembly is therefore assumed to be in this assembly.
   */
  onLoadedFromMemory(name: string): void {
    const loads = (this.loadsFromMemory.get(name) ?? 0) + 1;
    this.loadsFromMemory.set(name, loads);
    const warning = loads === 2 ? this.loadedAgain(name) : undefined;
    const { breakpoints, symbols, paths } = this.prepared;
    const isInIt = (file: string): boolean =>
      breakpoints.slotsIn(file).some(({ bound }) => bound?.verified) &&
      symbols.assembliesWith(file).every((assembly) => path.parse(assembly).name === name);
    const file = warning && breakpoints.files.find(isInIt);
    if (file) this.notice(warning.code, warning.message, paths.toLocal(file));
  }

  onBreakpointsChanged(): void {
    if (this.untold.size > 0) for (const file of this.prepared.breakpoints.files) this.tellOf(file);
  }

  async onStopped({ reason, threadId = 0 }: StopBody): Promise<void> {
    if (this.untold.size === 0 || reason.endsWith('breakpoint')) return;
    const frames = await stackOf(this.prepared.connection, threadId);
    const file = frames.find(({ source }) => source?.path)?.source?.path;
    if (file) this.tellOf(file);
  }

  private tellOf(file: string): void {
    for (const assembly of this.prepared.symbols.assembliesWith(file)) {
      const warning = this.untold.get(assembly);
      if (warning) this.notice(warning.code, warning.message, this.prepared.paths.toLocal(file));
      this.untold.delete(assembly);
    }
  }

  private optimized(assembly: string, runsOptimized: boolean | undefined): Warning | undefined {
    const { name, optimizedCodeAdvice } = this.prepared.connection.spec;
    const subject = path.basename(assembly);
    if (optimizedCodeAdvice && this.prepared.symbols.isOptimized(assembly)) {
      const message = `${subject} is a Release build, in which ${name} binds no breakpoints. ${optimizedCodeAdvice}.`;
      return { code: 'optimized-code', message };
    }
    if (!runsOptimized) return undefined;
    const message = `${subject} runs optimised, so breakpoints may be missed and locals unavailable. Use a Debug build, or catch the program as it starts with the built-in debugger.`;
    return { code: 'optimized-code', message };
  }

  private loadedAgain(assembly: string): Warning | undefined {
    const { name, bindsOnlyOnce } = this.prepared.connection.spec;
    if (!bindsOnlyOnce || this.prepared.symbols.isOptimized(assembly)) return undefined;
    const message = `${path.basename(assembly)} was loaded again, and ${name} keeps its breakpoints in the first copy alone. Set "debugger" to "builtin" to stop in every copy.`;
    return { code: 'loaded-again', message };
  }
}
