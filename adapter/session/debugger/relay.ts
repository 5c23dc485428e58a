import type { Connection, Event, Request } from '../../../protocol/connection.js';
import type { Debugger } from '../../debuggers/debugger.js';
import type { EmbeddedSources } from './embedded-sources.js';
import type { SourcePaths } from './source-paths.js';

type Side = Pick<Connection, 'send' | 'answer'>;

/** Carries requests, answers and events between the client and one debugger, with each source's path translated. */
export class Relay {
  /** Maps the `seq` of each unanswered client request to the `seq` that it was forwarded to the debugger with. */
  private readonly forwarded = new Map<number, number>();

  constructor(
    private readonly client: Connection,
    private readonly debuggerSide: Side & { spec: Debugger },
    private readonly paths: SourcePaths,
    private readonly sources: EmbeddedSources,
  ) {}

  /** If the debugger refuses the request, `onRefused` is called before the client gets the response. */
  toDebugger(request: Request, onRefused?: () => void): void {
    const { source, sourceReference = source?.sourceReference } = request.arguments ?? {};
    const content = request.command === 'source' ? this.sources.textOf(sourceReference) : undefined;
    if (content !== undefined) return void this.client.succeed(request, { content });
    if (request.command !== 'cancel') return void this.forwarded.set(request.seq, this.forward(request, onRefused));
    const requestId = this.forwarded.get(request.arguments?.requestId);
    if (requestId === undefined && request.arguments?.progressId === undefined) this.client.succeed(request);
    else this.forward({ ...request, arguments: { ...request.arguments, requestId } });
  }

  toClient(request: Request): void {
    // A debugger on an untrusted machine may send no requests, since a request can make the client run a program.
    if (this.debuggerSide.spec.isRemote) return this.debuggerSide.answer(request, { success: false });
    this.client.send({ ...request, arguments: this.paths.translate(request.arguments, 'toLocal') }, (answer) =>
      this.debuggerSide.answer(request, { ...answer, body: this.paths.translate(answer.body, 'toBuilt') }),
    );
  }

  emit(event: Event): void {
    const { tidyOutput, isRemote } = this.debuggerSide.spec;
    // Our own reports travel in `data` and clients act on them, so an untrusted debugger must not set that field.
    let body = isRemote && event.body ? { ...event.body, data: undefined } : event.body;
    if (event.event === 'output' && tidyOutput) {
      body = tidyOutput({ output: '', ...body });
      if (!body) return;
    }
    this.client.emit({ ...event, body: this.paths.translate(body, 'toLocal') });
  }

  private forward(request: Request, onRefused?: () => void): number {
    const translated = { ...request, arguments: this.paths.translate(request.arguments, 'toBuilt') };
    return this.debuggerSide.send(translated, (answer) => {
      this.forwarded.delete(request.seq);
      if (!answer.success) onRefused?.();
      const body = request.command === 'stackTrace' ? this.sources.offerIn(answer.body) : answer.body;
      this.client.answer(request, { ...answer, body: this.paths.translate(body, 'toLocal') });
    });
  }
}
