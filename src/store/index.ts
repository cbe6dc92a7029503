import type { Logger } from "../logger.ts";
import type { Settings } from "../settings.ts";
import { localQueue } from "./local-queue.ts";
import type { RunQueue, Store } from "./store.ts";

export { localQueue };

/** Only the backend in use is loaded. */
export async function openStore(settings: Pick<Settings, "CONVEYER_DATA" | "REDIS_URL">, log: Logger): Promise<Store> {
  if (settings.REDIS_URL) return (await import("./redis/store.ts")).openRedisStore(settings.REDIS_URL, log);
  return (await import("./sqlite/store.ts")).openSqliteStore(settings.CONVEYER_DATA, log);
}

export async function openQueue(settings: Pick<Settings, "REDIS_URL">, log: Logger): Promise<RunQueue> {
  if (settings.REDIS_URL) return (await import("./redis/queue.ts")).openRedisQueue(settings.REDIS_URL, log);
  return localQueue(log);
}
