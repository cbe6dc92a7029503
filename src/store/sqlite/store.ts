import { EventEmitter } from "node:events";
import type { KeyvStoreAdapter, StoredData } from "keyv";
import type { Logger } from "../../logger.ts";
import { dataFolder } from "../data-folder.ts";
import { counterAmounts, escapeKey, fileHash } from "../format.ts";
import { strictKeyv } from "../keyv.ts";
import type { Counters, Documents, RunFiles, Store } from "../store.ts";
import { Watchers } from "../watchers.ts";
import { Database } from "./database.ts";
import { sqliteLog } from "./log.ts";

/** A range, so that the index is used. The byte FF is in no UTF-8 text, and sorts after all of it. */
const HAS_PREFIX = "key >= ?1 AND key < ?1 || x'ff'";
/** Keys are stored with JSON's escapes, so quotes make them JSON. */
const KEY_AS_JSON = `'"' || key || '"'`;

export function openSqliteStore(folder: string, log: Logger): Store {
  const db = new Database(dataFolder(folder));
  const watchers = new Watchers(log);
  return {
    documents: documents(db),
    log: sqliteLog(db, watchers),
    files: files(db),
    counters: counters(db),
    // The folder's lock already keeps every other process out.
    occupy: async () => true,
    async close(): Promise<void> {
      watchers.clear();
      db.close();
    },
  };
}

class KeyvAdapter extends EventEmitter implements KeyvStoreAdapter {
  readonly opts = {};
  readonly #db: Database;

  constructor(db: Database) {
    super();
    this.#db = db;
  }

  async get<Value>(key: string): Promise<StoredData<Value>> {
    return this.#db.value<Value>("SELECT value FROM documents WHERE key = ?", key);
  }

  async set(key: string, value: string): Promise<void> {
    this.#db.run("INSERT OR REPLACE INTO documents VALUES (?, ?)", key, value);
  }

  async delete(key: string): Promise<boolean> {
    return this.#db.run("DELETE FROM documents WHERE key = ?", key) > 0;
  }

  async clear(): Promise<void> {
    this.#db.run("DELETE FROM documents");
  }
}

function documents(db: Database): Documents {
  const keyv = strictKeyv(new KeyvAdapter(db));
  return {
    get: (key) => keyv.get(escapeKey(key)),
    set: async (key, value) => void (await keyv.set(escapeKey(key), value)),
    delete: async (key) => void (await keyv.delete(escapeKey(key))),
    keys: async (prefix) =>
      db.values<string>(`SELECT ${KEY_AS_JSON} AS value FROM documents WHERE ${HAS_PREFIX}`, escapeKey(prefix)).sort(),
  };
}

function files(db: Database): RunFiles {
  return {
    async put(run, bytes): Promise<string> {
      const hash = fileHash(bytes);
      const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
      db.run("INSERT INTO files VALUES (?, ?, ?) ON CONFLICT DO NOTHING", run, hash, buffer);
      return hash;
    },
    get: async (run, hash) =>
      db.value<Buffer>("SELECT bytes AS value FROM files WHERE run = ? AND hash = ?", run, hash),
    list: async () => db.values("SELECT json_object('run', run, 'hash', hash) AS value FROM files"),
  };
}

function counters(db: Database): Counters {
  return {
    async add(amounts): Promise<void> {
      db.transaction(() => {
        for (const [key, amount] of counterAmounts(amounts)) {
          db.run("INSERT INTO counters VALUES (?1, ?2) ON CONFLICT DO UPDATE SET value = value + ?2", key, amount);
        }
      });
    },
    get: async (key) => db.value<number>("SELECT value FROM counters WHERE key = ?", escapeKey(key)) ?? 0,
    entries: async (prefix) =>
      Object.fromEntries(
        db.values<[string, number]>(
          // quote() keeps every digit, where plain conversion to text rounds to 15.
          `SELECT '[' || ${KEY_AS_JSON} || ',' || quote(value) || ']' AS value FROM counters WHERE ${HAS_PREFIX}`,
          escapeKey(prefix),
        ),
      ),
    remove: async (prefix) => void db.run(`DELETE FROM counters WHERE ${HAS_PREFIX}`, escapeKey(prefix)),
  };
}
