import type { Logger } from "../logger.ts";
import type { Settings } from "../settings.ts";
import { localQueue } from "./local-queue.ts";
import type { RunQueue, Store } from "./store.ts";

export { localQueue };

export async function openStore(settings: Pick<Settings, "CONVEYER_DATA" | "REDIS_URL">, log: Logger): Promise<Store> {
  const { openSqliteStore } = await import("./sqlite/store.ts");
  return openSqliteStore(settings.CONVEYER_DATA, log);
}

export async function openQueue(_settings: Pick<Settings, "REDIS_URL">, log: Logger): Promise<RunQueue> {
  return localQueue(log);
}
