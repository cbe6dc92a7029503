/** Slack gives no figure for the "short bursts" that a channel takes beyond one post a second. */
const POSTING_BURST = 12;

/** A bucket for each method, and for posting one for each channel. `scale` multiplies time: 1 is real time. */
export class RateLimits {
  /** When each bucket is full again. */
  readonly #fullAt = new Map<string, number>();

  constructor(private readonly scale: number) {}

  /** The seconds to wait, if the call is refused. */
  judge(method: string, perMinute: number | undefined, channel: string | undefined) {
    if (method === "chat.postMessage") return this.#take(`${method} ${channel}`, POSTING_BURST, 1000);
    return perMinute ? this.#take(method, perMinute, 60_000 / perMinute) : undefined;
  }

  #take(key: string, size: number, refillMs: number) {
    const now = performance.now();
    const step = refillMs * this.scale;
    const fullAt = Math.max(now, this.#fullAt.get(key) ?? 0) + step;
    const wait = fullAt - now - size * step;
    if (wait > 0) return Math.ceil(wait / 1000);
    this.#fullAt.set(key, fullAt);
    return undefined;
  }
}
