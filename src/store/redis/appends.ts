import type { Redis } from "ioredis";
import type { Logger } from "../../logger.ts";
import type { RunLog } from "../store.ts";
import { parseSummary } from "../summary.ts";
import type { Watchers } from "../watchers.ts";
import { answer } from "./connection.ts";
import { KEYS } from "./keys.ts";

const HEARTBEAT_MS = 1000;

/** Passes every process's appends on to `watchers`, over a connection of its own. Returns the way to stop. */
export async function followAppends(redis: Redis, runs: RunLog, watchers: Watchers, log: Logger): Promise<() => void> {
  const channel = KEYS.appends(redis.options.db);
  let behind = false;

  async function beat(): Promise<void> {
    // A connection that only listens would never notice that it has gone silent.
    if (!behind) return void (await redis.ping());
    behind = false;
    await redis.subscribe(channel);
    // Redis keeps nothing for a subscriber that was away, but whatever needs attention is still unsettled.
    for (const summary of await runs.unsettled()) watchers.notify(summary);
  }

  function fallBehind(): void {
    behind = true;
  }

  redis.on("close", fallBehind).on("message", (_channel, summary) => {
    try {
      watchers.notify(parseSummary(summary));
    } catch {
      log.warn({ channel }, "Ignored a message in Redis that is not from Conveyer");
    }
  });
  await answer(redis.subscribe(channel));
  const heartbeat = setInterval(() => beat().catch(fallBehind), HEARTBEAT_MS);
  return () => clearInterval(heartbeat);
}
