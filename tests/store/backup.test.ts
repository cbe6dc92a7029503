import { readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { gunzipSync, gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { backup, restore } from "../../src/store/backup.ts";
import type { Store } from "../../src/store/store.ts";
import { skipRedis } from "../loopback/redis.ts";
import { AWKWARD, folder, redisPlace, sqlitePlace, storeAt, summary } from "./backends.ts";

/** Never to be written again: every later version must read this very file. */
const FORMAT_1 = join(import.meta.dirname, "../fixtures/backup-format-1.jsonl.gz");
const COUNTS = { documents: 1, runs: 2, events: 3, files: 1, counters: 2 };

async function contents({ documents, log, files, counters }: Store) {
  const runs = await log.list({ limit: 100 });
  return {
    documents: await Promise.all((await documents.keys("")).map(async (key) => [key, await documents.get(key)])),
    runs: await Promise.all(runs.map(async (run) => [run, await log.read(run.id, 0)])),
    unsettled: (await log.unsettled()).map((run) => run.id),
    files: await Promise.all((await files.list()).map(async ({ run, hash }) => [run, await files.get(run, hash)])),
    counters: await counters.entries(""),
  };
}

async function restored(file = FORMAT_1) {
  const store = await storeAt(sqlitePlace());
  await restore(store, file);
  return store;
}

test("a backup of format 1 is restored", async () => {
  const store = await storeAt(sqlitePlace());
  expect(await restore(store, FORMAT_1)).toEqual(COUNTS);
  expect(await contents(store)).toEqual({
    documents: [["s1/notes/a", { format: 1, value: AWKWARD }]],
    runs: [
      [summary("half"), [{ n: 1 }]],
      [summary("done", { phase: "ended" }), [{ n: 1 }, { n: 2 }]],
    ],
    unsettled: ["half"],
    files: [["done", Buffer.of(0, 255)]],
    counters: { "s1/tokens": 1200, "s1/cost": 0.25 },
  });
});

test.skipIf(skipRedis)("data goes from SQLite to Redis and back", async () => {
  const [first, redis, file] = [await restored(), await storeAt(await redisPlace()), join(folder(), "backup")];
  await first.documents.set(AWKWARD, "编\u2028".repeat(100_000));
  await backup(first, file);
  await restore(redis, file);
  expect(await backup(redis, file)).toEqual({ ...COUNTS, documents: 2 });
  expect(await contents(redis)).toEqual(await contents(first));
  expect(await contents(await restored(file))).toEqual(await contents(first));
});

test("a backup is private, and one that fails leaves the last one alone", async () => {
  const [store, file] = [await restored(), join(folder(), "backup")];
  await backup(store, file);
  expect(statSync(file).mode & 0o777).toBe(0o600);
  const before = readFileSync(file);
  await expect(backup(store, join(file, "below"))).rejects.toThrow("Cannot write");
  await store.close();
  await expect(backup(store, file)).rejects.toThrow("closed");
  expect(readFileSync(file)).toEqual(before);
  expect(readdirSync(dirname(file))).toEqual(["backup"]);
});

test("a run that grows during a backup is saved as it ends up, and unsettled", async () => {
  const [store, file] = [await restored(), join(folder(), "backup")];
  async function read(run: string, after: number) {
    const events = await store.log.read(run, after);
    if (run === "done") await store.log.append(summary("done"), 2, [{ n: 3 }]);
    return events;
  }
  await backup({ ...store, log: { ...store.log, read } }, file);
  expect(await contents(await restored(file))).toEqual(await contents(store));
});

const whole = readFileSync(FORMAT_1);
const text = gunzipSync(whole).toString();
test.each([
  ["cut in half", whole.subarray(0, whole.length / 2), "cut short"],
  ["without its last byte", whole.subarray(0, -1), "cut short"],
  ["with a changed byte", Buffer.from(whole).fill(1, whole.length - 8, whole.length - 7), "damaged"],
  ["without its last line", gzipSync(text.replace(/.*\n$/, "")), "cut short"],
  ["without one entry", gzipSync(text.replace(/\n.*/, "")), "damaged"],
  ["with a bad entry", gzipSync(text.replace('"ended"', '"odd"')), "damaged"],
  ["of a newer format", gzipSync(text.replace('"format":1', '"format":2')), "has format 2"],
  ["of other text", Buffer.from("name: notes\n"), "not a Conveyer backup"],
  ["of another archive", gzipSync("x".repeat(1e6)), "not a Conveyer backup"],
  ["with nothing in it", Buffer.alloc(0), /not a Conveyer backup|cut short/],
])("a file %s is refused, and nothing changes", async (_, bytes, message) => {
  const [store, file] = [await storeAt(sqlitePlace()), join(folder(), "backup")];
  await expect(restore(store, file)).rejects.toThrow("Cannot read");
  writeFileSync(file, bytes);
  await expect(restore(store, file)).rejects.toThrow(message);
  expect(await contents(store)).toEqual({ documents: [], runs: [], unsettled: [], files: [], counters: {} });
});

test.each<[string, (store: Store) => Promise<unknown>]>([
  ["a document", (store) => store.documents.set("k", 1)],
  ["a run", (store) => store.log.append(summary("r"), 0, [1])],
  ["a file", (store) => store.files.put("r", Buffer.of(1))],
  ["a counter", (store) => store.counters.add({ n: 1 })],
])("a store that holds %s is refused, and nothing changes", async (_, fill) => {
  const store = await storeAt(sqlitePlace());
  await fill(store);
  const before = await contents(store);
  await expect(restore(store, FORMAT_1)).rejects.toThrow("already holds data");
  expect(await contents(store)).toEqual(before);
});
