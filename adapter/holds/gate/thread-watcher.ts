import { platform } from '../../platform/index.js';
import { takeThread } from './spare-thread.js';
import type { ThreadNews, ThreadOptions, ThreadOrder } from './watcher-thread.js';
import type { GateControl, StartWatcher } from './watcher.js';

/** Places gates from a separate thread, where nothing else that the proxy does can delay them. */
export const watchOnThread: StartWatcher = (options, onEvent, onFailure) => {
  const thread = new WatcherThread(options);
  let isResting = false;
  const gates: GateControl = {
    isWorking: () => !thread.hasExited,
    inspect: (pid, assembly, holdsAny) => thread.order({ kind: 'inspect', pid, assembly, holdsAny }),
    look: () => thread.order({ kind: 'look' }),
    rest(isOn) {
      if (isOn !== isResting) void thread.order({ kind: 'rest', isOn });
      isResting = isOn;
    },
    suspend: (isOn) => thread.order({ kind: 'suspend', isOn }),
  };
  const onWidened = (): Promise<void> => thread.order({ kind: 'widen', criteria: options.criteria });
  const close = (): Promise<void> => thread.order({ kind: 'close' });

  return new Promise((resolve, reject) => {
    let onError = reject;
    thread.worker.on('error', (error) => onError(error));
    thread.worker.on('message', (news: ThreadNews) => {
      if (news.kind === 'obeyed') return;
      if (news.kind === 'armed') {
        onError = onFailure;
        return resolve({
          running: news.running,
          gates: options.gate && news.canPlaceGates ? gates : undefined,
          onWidened,
          close,
        });
      }
      if (news.kind === 'seen' || news.kind === 'approaching') return onEvent(news);
      const { kind, target, interest } = news;
      const lift = (): void => void thread.order({ kind: 'lift', pid: target.pid });
      onEvent({ kind: 'started', target, interest, lift: kind === 'held' ? lift : undefined });
    });
  });
};

/** The thread sleeps in `poll` and has no event loop, so each order also rings the alarm that wakes it. */
class WatcherThread {
  /** This comes first because it may throw, which would leave a thread running with nobody to hear of its errors. */
  private readonly alarm = platform.gates!.createAlarm();
  readonly worker = takeThread();
  hasExited = false;
  /** The `resolve` function of each order that has not been obeyed yet, oldest first. */
  private readonly waiting: (() => void)[] = [];

  constructor(options: Omit<ThreadOptions, 'alarm'>) {
    this.worker.postMessage({ ...options, alarm: this.alarm.handle } satisfies ThreadOptions);
    this.worker.on('message', ({ kind }: ThreadNews) => kind === 'obeyed' && this.waiting.shift()?.());
    this.worker.once('exit', () => {
      this.hasExited = true;
      this.alarm.close();
      for (const resolve of this.waiting.splice(0)) resolve();
    });
  }

  /** Resolves once the order has been carried out, or the thread has ended. */
  order(order: ThreadOrder): Promise<void> {
    if (this.hasExited) return Promise.resolve();
    this.worker.postMessage(order);
    this.alarm.ring();
    return new Promise((resolve) => this.waiting.push(resolve));
  }
}
