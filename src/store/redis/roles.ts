import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import type { Redis } from "ioredis";
import { answer, PATIENCE_MS } from "./connection.ts";
import { KEYS } from "./keys.ts";

/**
 * Asks over `listener` whether another process has the role, and from then on answers whoever asks. Unlike a lease,
 * this needs no room in Redis, and does not keep a crashed process's successor waiting.
 */
export async function takeRole(redis: Redis, listener: Redis, role: string): Promise<boolean> {
  const channel = KEYS.role(role, redis.options.db);
  const own = randomUUID();
  const isTaken = new Promise<boolean>((resolve) => {
    listener.on("message", (_channel, text) => {
      const [word, asker] = text.split(" ");
      if (word === "taken" && asker === own) resolve(true);
      if (word === "free?" && asker !== own) redis.publish(channel, `taken ${asker}`).catch(() => {});
    });
  });
  listener.on("ready", () => listener.subscribe(channel).catch(() => {}));
  await answer(listener.subscribe(channel));
  if ((await answer(redis.publish(channel, `free? ${own}`))) <= 1) return true;
  // A machine that lost its power counts as listening for minutes, but gives no answer.
  return !(await Promise.race([isTaken, sleep(PATIENCE_MS, false, { ref: false })]));
}
