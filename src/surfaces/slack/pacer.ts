interface Rate {
  /** How many jobs may start at once after a quiet time. */
  burst: number;
  everyMs: number;
  pause(ms: number): Promise<void>;
}

/** Runs jobs with the same key in order, no faster than a rate, and jobs with different keys side by side. */
export class Pacer {
  readonly #rate: Rate | undefined;
  readonly #tails = new Map<string, Promise<void>>();
  /** When each key will have its whole burst again. */
  readonly #rested = new Map<string, number>();

  constructor(rate?: Rate) {
    this.#rate = rate;
  }

  run<T>(key: string, job: () => Promise<T>): Promise<T> {
    const result = (this.#tails.get(key) ?? Promise.resolve()).then(() => this.#awaitTurn(key)).then(job);
    const leave = (): void => {
      if (this.#tails.get(key) === tail) this.#tails.delete(key);
    };
    const tail = result.then(leave, leave);
    this.#tails.set(key, tail);
    return result;
  }

  async #awaitTurn(key: string): Promise<void> {
    if (!this.#rate) return;
    const { burst, everyMs, pause } = this.#rate;
    const now = performance.now();
    for (const [other, time] of this.#rested) if (time <= now) this.#rested.delete(other);
    const rested = (this.#rested.get(key) ?? now) + everyMs;
    this.#rested.set(key, rested);
    const wait = rested - now - burst * everyMs;
    if (wait > 0) await pause(wait);
  }
}
