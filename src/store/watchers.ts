import type { Logger } from "../logger.ts";
import type { RunSummary } from "./store.ts";

type Listener = (summary: RunSummary) => void;

/** The listeners of `RunLog.watch`, kept apart from whoever appended and from each other. */
export class Watchers {
  readonly #listeners = new Set<{ listener: Listener }>();
  readonly #log: Logger;

  constructor(log: Logger) {
    this.#log = log;
  }

  add(listener: Listener): () => void {
    const entry = { listener };
    this.#listeners.add(entry);
    return () => void this.#listeners.delete(entry);
  }

  notify(summary: RunSummary): void {
    for (const entry of this.#listeners) {
      // Not a microtask: the caller of `append` learns its outcome first.
      setImmediate(async () => {
        try {
          if (this.#listeners.has(entry)) await entry.listener(summary);
        } catch (err) {
          this.#log.error({ err, run: summary.id }, "A listener of the run log failed");
        }
      });
    }
  }

  clear(): void {
    this.#listeners.clear();
  }
}
