import type { World } from "./world.ts";

export interface Verdict {
  headers: Record<string, string>;
  /** Seconds to wait, if the request is refused. */
  retryAfter?: number;
}

/** Discord's known buckets. `scale` multiplies their windows: 1 is real time. */
export class RateLimits {
  readonly #windows = new Map<string, { used: number; resetAt: number }>();

  constructor(
    private readonly world: World,
    private readonly scale: number,
  ) {}

  judge(route: string, params: Record<string, string>, authorized: boolean): Verdict {
    if (params.interaction_id || params.webhook_id === this.world.botId) return { headers: {} };
    const global = this.#take(`global ${authorized}`, 50, 1);
    if (global.left < 0) {
      return { headers: { "X-RateLimit-Global": "true", "X-RateLimit-Scope": "global" }, retryAfter: global.wait };
    }
    const major = params.webhook_id ?? params.channel_id ?? params.guild_id;
    const { left, wait } = this.#take(`${route} ${major}`, 5, params.webhook_id ? 2 : 5);
    const headers = {
      "X-RateLimit-Bucket": Buffer.from(route).toString("base64url"),
      "X-RateLimit-Limit": "5",
      "X-RateLimit-Remaining": String(Math.max(0, left)),
      "X-RateLimit-Reset-After": wait.toFixed(3),
    };
    if (left < 0) return { headers: { ...headers, "X-RateLimit-Scope": "user" }, retryAfter: wait };
    const channel = this.world.webhooks.get(params.webhook_id ?? "")?.channel;
    // The cap on a channel's webhook messages shows in no header.
    const hidden = channel && this.#take(`webhooks of ${channel.id}`, 30, 60);
    if (hidden && hidden.left < 0)
      return { headers: { ...headers, "X-RateLimit-Scope": "shared" }, retryAfter: hidden.wait };
    return { headers };
  }

  #take(key: string, limit: number, seconds: number) {
    const now = Date.now();
    const current = this.#windows.get(key);
    const window = current && current.resetAt > now ? current : { used: 0, resetAt: now + seconds * 1000 * this.scale };
    this.#windows.set(key, window);
    return { left: limit - ++window.used, wait: (window.resetAt - now) / 1000 };
  }
}
