import { readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import Libsql from "libsql";
import { expect, test } from "vitest";
import { Database } from "../../src/store/sqlite/database.ts";
import { sqliteLog } from "../../src/store/sqlite/log.ts";
import { Watchers } from "../../src/store/watchers.ts";
import { folder, kill, silent, sqlitePlace, startProcess, storeAt, summary } from "./backends.ts";

const setupError = (text: string, code = "setup") => ({
  name: "UserError",
  code,
  message: expect.stringContaining(text),
});

test("only the owner can read the data", async () => {
  const place = sqlitePlace();
  await (await storeAt(place)).documents.set("k", 1);
  const mode = (name: string) => statSync(join(place.CONVEYER_DATA, name)).mode & 0o777;
  expect([".", "conveyer.db", "conveyer.db-wal"].map(mode)).toEqual([0o700, 0o600, 0o600]);
});

test("a second process is refused until the first is killed, and no stored append is lost", async () => {
  const place = sqlitePlace();
  for (let round = 0; round < 3; round++) {
    const { child, lines } = startProcess("writer.ts", place.CONVEYER_DATA);
    await expect.poll(() => lines.length).toBeGreaterThan(100);
    await expect(storeAt(place)).rejects.toMatchObject(setupError("Another Conveyer process is using"));
    await kill(child);
    const store = await storeAt(place);
    const { length } = await store.log.read("r", 0);
    expect(length).toBeGreaterThanOrEqual(Number(lines.at(-1)));
    expect(length % 2).toBe(0);
    await store.close();
  }
});

test("a disk that takes no more says so, and keeps what it has", async () => {
  const { lines } = startProcess("writer.ts", folder(), "ulimit -f 1000");
  await expect.poll(() => lines.at(-1)).toMatch(/^can still read/);
  expect(lines.at(-2)).toMatch(/^UserError: The disk that holds CONVEYER_DATA is full/);
  expect(lines.at(-1)).toBe(`can still read ${lines.at(-3)}`);
});

test("writing works again once there is room", async () => {
  const db = new Database(folder());
  const log = sqliteLog(db, new Watchers(silent));
  const events = ["small", "x".repeat(1e6)];
  db.value("PRAGMA max_page_count = 50");
  await expect(log.append(summary("r"), 0, events)).rejects.toMatchObject(setupError("Free some space", "outage"));
  expect(await log.read("r", 0)).toEqual([]);
  db.value("PRAGMA max_page_count = 5000");
  expect(await log.append(summary("r"), 0, events)).toBe(true);
  db.close();
});

test("a damaged file is named and left as it is", async () => {
  const CONVEYER_DATA = folder();
  const file = join(CONVEYER_DATA, "conveyer.db");
  writeFileSync(file, "not a database ".repeat(100));
  await expect(storeAt({ CONVEYER_DATA })).rejects.toMatchObject(setupError("damaged", "outage"));
  expect(readFileSync(file, "utf8")).toBe("not a database ".repeat(100));
});

test("damage deep in the file is named when it is met", async () => {
  const [place, CONVEYER_DATA] = [sqlitePlace(), folder()];
  const store = await storeAt(place);
  await store.log.append(summary("r"), 0, [1]);
  await store.close();
  writeFileSync(
    join(CONVEYER_DATA, "conveyer.db"),
    readFileSync(join(place.CONVEYER_DATA, "conveyer.db")).fill(7, 4096),
  );
  await expect((await storeAt({ CONVEYER_DATA })).log.read("r", 0)).rejects.toMatchObject(
    setupError("damaged", "outage"),
  );
});

test("a file in place of the folder is refused", async () => {
  const place = sqlitePlace();
  writeFileSync(place.CONVEYER_DATA, "");
  await expect(storeAt(place)).rejects.toMatchObject(setupError("Set CONVEYER_DATA"));
});

test("a newer format is refused", async () => {
  const CONVEYER_DATA = folder();
  new Libsql(join(CONVEYER_DATA, "conveyer.db")).exec("PRAGMA user_version = 2");
  await expect(storeAt({ CONVEYER_DATA })).rejects.toMatchObject(setupError("has format 2"));
});

test("no query of the log scans a table or sorts", async () => {
  const plans: string[] = [];
  const place = folder();
  function explain(sql: string) {
    const rows = reader.prepare(`EXPLAIN QUERY PLAN ${sql}`).all() as { detail: string }[];
    plans.push(...rows.map((row) => row.detail));
  }
  const db = new (class extends Database {
    override run(sql: string, ...parameters: string[]) {
      explain(sql);
      return super.run(sql, ...parameters);
    }
    override value<T>(sql: string, ...parameters: string[]) {
      explain(sql);
      return super.value<T>(sql, ...parameters);
    }
  })(place);
  const reader = new Libsql(join(place, "conveyer.db"));
  const log = sqliteLog(db, new Watchers(silent));
  await log.append(summary("r"), 0, [1]);
  await Promise.all([log.read("r", 0), log.summary("r"), log.settle("r", 1), log.unsettled(), log.remove("r")]);
  for (const space of [undefined, "s"]) {
    for (const channel of [undefined, "c"]) {
      for (const phase of [undefined, "ended"] as const) await log.list({ space, channel, phase, limit: 1 });
    }
  }
  db.close();
  expect(plans.filter((plan) => plan.startsWith("SEARCH")).length).toBeGreaterThan(12);
  expect(plans.filter((plan) => /SCAN \w|TEMP B-TREE/.test(plan))).toEqual(["SCAN runs USING INDEX runs_unsettled"]);
});

test("memory does not grow with the number of statements", async () => {
  const { lines } = startProcess("memory.ts", folder());
  await expect.poll(() => lines, { timeout: 55_000 }).toHaveLength(1);
  // With libsql's `all`, it grows by over 100 MB.
  expect(Number(lines[0])).toBeLessThan(25);
});
