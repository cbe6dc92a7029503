import { Lanes } from "../../lanes.ts";

interface Rate {
  /** How many jobs may start at once after a quiet time. */
  burst: number;
  everyMs: number;
  pause(ms: number): Promise<void>;
}

/** Runs jobs with the same key in order, no faster than a rate, and jobs with different keys side by side. */
export class Pacer {
  readonly #rate: Rate;
  readonly #lanes = new Lanes();
  /** When each key will have its whole burst again. */
  readonly #rested = new Map<string, number>();

  constructor(rate: Rate) {
    this.#rate = rate;
  }

  run<T>(key: string, job: () => Promise<T>): Promise<T> {
    return this.#lanes.run(key, () => this.#awaitTurn(key).then(job));
  }

  async #awaitTurn(key: string): Promise<void> {
    const { burst, everyMs, pause } = this.#rate;
    const now = performance.now();
    for (const [other, time] of this.#rested) if (time <= now) this.#rested.delete(other);
    const rested = (this.#rested.get(key) ?? now) + everyMs;
    this.#rested.set(key, rested);
    const wait = rested - now - burst * everyMs;
    if (wait > 0) await pause(wait);
  }
}
