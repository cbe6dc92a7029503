import { backOff } from "../back-off.ts";
import type { Logger } from "../logger.ts";
import type { RunQueue } from "./store.ts";

/** First come, first served, within this process. It needs no storage: a restart wakes the unsettled runs. */
export function localQueue(log: Logger): RunQueue {
  /** In the order of waking. A run that is in hand may wait here too, for its next turn. */
  const waiting = new Set<string>();
  const inHand = new Map<string, Promise<void>>();
  const retries = new Map<string, { failures: number; timer: NodeJS.Timeout }>();
  let worker: { concurrency: number; work: (run: string) => Promise<void> } | undefined;
  let closed = false;

  function wake(run: string): void {
    if (closed) return;
    waiting.add(run);
    handOut();
  }

  function handOut(): void {
    for (const run of waiting) {
      if (!worker || inHand.size >= worker.concurrency) return;
      if (inHand.has(run)) continue;
      waiting.delete(run);
      inHand.set(run, attempt(run, worker.work));
    }
  }

  async function attempt(run: string, work: (run: string) => Promise<void>): Promise<void> {
    const retry = retries.get(run);
    clearTimeout(retry?.timer);
    retries.delete(run);
    try {
      // Outside the stack of whoever woke it, and after the run counts as in hand.
      await Promise.resolve(run).then(work);
    } catch (err) {
      log.warn({ err, run }, "Work on a run failed and will be tried again");
      const failures = (retry?.failures ?? 0) + 1;
      if (!closed) retries.set(run, { failures, timer: setTimeout(wake, backOff(failures), run) });
    }
    inHand.delete(run);
    handOut();
  }

  return {
    wake: async (run) => wake(run),
    work(concurrency, work): void {
      worker = { concurrency, work };
      handOut();
    },
    async close(): Promise<void> {
      closed = true;
      waiting.clear();
      for (const { timer } of retries.values()) clearTimeout(timer);
      await Promise.all(inHand.values());
    },
  };
}
