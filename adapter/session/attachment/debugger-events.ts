import path from 'node:path';
import { ThreadEvent } from '@vscode/debugadapter';
import type { DebugProtocol } from '@vscode/debugprotocol';
import type { Event } from '../../../protocol/connection.js';
import type { Context } from '../context/context.js';
import type { PreparedDebugger } from '../debugger/prepare-debugger.js';
import { AssemblyWarnings } from './assembly-warnings.js';
import { ColumnAdvice } from './column-advice.js';
import { MappingAdvice } from './mapping-advice.js';
import { recordBound, recordUnbound } from './record.js';
import type { FirstStop } from './stops/first-stop.js';
import type { StopBody } from './stops/stop.js';
import type { Stops } from './stops/stops.js';

/** Acts on the events of an attached debugger, and passes on those that the client should see. */
export class DebuggerEvents {
  private readonly threads = new Set<number>();
  private readonly advice: MappingAdvice;
  private readonly warnings: AssemblyWarnings;
  private isClosed = false;

  constructor(
    private readonly context: Context,
    private readonly prepared: PreparedDebugger,
    private readonly stops: Stops,
    private readonly firstStop: FirstStop,
    private readonly onTargetEnded: () => void,
  ) {
    this.advice = new MappingAdvice(prepared, context.noticeOnce);
    this.warnings = new AssemblyWarnings(prepared, context.notice);
    const columns = new ColumnAdvice(context, prepared);
    columns.update();
    prepared.breakpoints.onPlanned = () => {
      this.warnings.onBreakpointsChanged();
      columns.update();
    };
    recordBound(context.tally, prepared);
  }

  async handle(event: Event): Promise<void> {
    const { breakpoints, relay } = this.prepared;
    if (this.isClosed) return;
    switch (event.event) {
      case 'stopped':
        return this.onStopped({ reason: 'pause', ...event.body });
      case 'continued':
        return this.stops.onContinued(event);
      case 'breakpoint':
        breakpoints.update(event.body?.breakpoint ?? {});
        // Record the binding at once, since the breakpoint becomes unbound again if its assembly is unloaded.
        return recordBound(this.context.tally, this.prepared);
      // Debuggers report the exit code of an attached program as 0, whatever it was.
      case 'exited':
      case 'terminated':
        return this.onTargetEnded();
      case 'thread':
        this.onThread(event.body ?? {});
        break;
      case 'module':
        await this.onModule(event.body ?? {});
        break;
    }
    relay.emit(event);
  }

  /** Clears the target's threads and bound breakpoints in the client, since the session may outlive the target. */
  withdraw(): void {
    for (const threadId of this.threads) this.context.client.emit(new ThreadEvent('exited', threadId));
    this.prepared.breakpoints.showUnbound();
  }

  close(): void {
    this.isClosed = true;
    this.advice.flush();
    recordBound(this.context.tally, this.prepared);
    recordUnbound(this.context.tally, this.prepared);
    for (const type of this.context.configuration.exceptions?.wantedTypes ?? []) this.context.tally.note(type, 'bound');
  }

  private async onStopped(body: StopBody): Promise<void> {
    await this.warnings.onStopped(body);
    await this.stops.onStopped(body);
  }

  private onThread({ reason, threadId }: DebugProtocol.ThreadEvent['body']): void {
    if (reason === 'exited') this.threads.delete(threadId);
    if (reason !== 'started') return;
    this.threads.add(threadId);
    this.firstStop.onThreadStarted(threadId);
  }

  private async onModule({ reason, module }: Partial<DebugProtocol.ModuleEvent['body']>): Promise<void> {
    const { breakpoints, symbols } = this.prepared;
    const file = module?.path;
    if (typeof module?.symbolFilePath === 'string') await symbols.addPdb(module.symbolFilePath);
    if (reason === 'removed' || typeof file !== 'string') return;
    // An assembly that was loaded from memory has no path, or only a name.
    if (reason === 'new' && !path.isAbsolute(file)) this.warnings.onLoadedFromMemory(file);
    if (!path.isAbsolute(file) || !(await this.context.machine.files.hasSymbols(file))) return;
    await symbols.add(file);
    if (reason === 'new') this.warnings.onLoaded(file, module?.isOptimized);
    await breakpoints.syncAfterLoad();
    if (this.isClosed) return;
    breakpoints.showChanges();
    this.advice.onSymbolsLoaded();
  }
}
