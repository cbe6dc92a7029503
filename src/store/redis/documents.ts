import KeyvRedis, { createClient, type RedisClientType } from "@keyv/redis";
import type { Redis } from "ioredis";
import { escapeKey, unescapeKey } from "../format.ts";
import { strictKeyv } from "../keyv.ts";
import type { Documents } from "../store.ts";
import { answer, inTime, PATIENCE_MS, prefixRange, reconnectDelay, Unanswered, unreachable } from "./connection.ts";
import { KEYS } from "./keys.ts";

/** Keyv's store finds keys only by scanning the database. This one changes an index in the same step as the value. */
class IndexedStore extends KeyvRedis<unknown> {
  readonly #client: RedisClientType;

  constructor(client: RedisClientType) {
    super(client, { throwOnErrors: true, keyPrefixSeparator: ":" });
    this.#client = client;
  }

  /** The original would open a closed connection again. */
  override async getClient(): Promise<RedisClientType> {
    return this.#client;
  }

  override async set(key: string, value: string): Promise<void> {
    await this.#change("redis.call('SET', KEYS[1], ARGV[2]) redis.call('ZADD', KEYS[2], 0, ARGV[1])", key, value);
  }

  override async delete(key: string): Promise<boolean> {
    return (await this.#change("redis.call('ZREM', KEYS[2], ARGV[1]) return redis.call('DEL', KEYS[1])", key)) === 1;
  }

  #change(script: string, key: string, ...values: string[]): Promise<unknown> {
    const keys = [this.createKeyPrefix(key, this.namespace), KEYS.documentNames];
    return this.#client.eval(script, { keys, arguments: [key, ...values] });
  }
}

/** Keyv's store needs a client of its own kind, so this holds a second connection beside `redis`. */
export async function redisDocuments(url: string, redis: Redis): Promise<{ documents: Documents; close(): void }> {
  const client: RedisClientType = createClient({
    url,
    disableOfflineQueue: true,
    socket: { connectTimeout: PATIENCE_MS, reconnectStrategy: reconnectDelay },
  });
  // Failures reach the callers, and the other connection logs an outage.
  client.on("error", () => {});
  const keyv = strictKeyv(new IndexedStore(client));
  let closed = false;

  function close(): void {
    closed = true;
    if (client.isOpen) client.destroy();
  }
  // A connection that was under way when the client was destroyed would keep the process alive.
  client.on("connect", () => closed && client.unref());

  function call<T>(work: Promise<T>): Promise<T> {
    return answer(
      inTime(work).catch((error) => {
        // The client would wait on a silent connection for as long as the system keeps it.
        if (error instanceof Unanswered && client.isReady) {
          client.destroy();
          client.connect().catch(() => {});
        }
        throw error;
      }),
    );
  }

  try {
    await inTime(client.connect());
  } catch (error) {
    close();
    throw unreachable(url, error);
  }
  return {
    close,
    documents: {
      get: (key) => call(keyv.get(escapeKey(key))),
      set: async (key, value) => void (await call(keyv.set(escapeKey(key), value))),
      delete: async (key) => void (await call(keyv.delete(escapeKey(key)))),
      async keys(prefix): Promise<string[]> {
        const keys = await answer(redis.zrangebylex(KEYS.documentNames, ...prefixRange(escapeKey(prefix))));
        return keys.map(unescapeKey).sort();
      },
    },
  };
}
