import { createHash } from "node:crypto";
import { describe, expect, test } from "vitest";
import type { RunQuery, RunSummary } from "../../src/store/store.ts";
import { AWKWARD, backends, storeAt, summary } from "./backends.ts";

for (const { name, skip, place } of backends) {
  const open = async () => storeAt(await place());

  describe.skipIf(skip)(`a store ${name}`, () => {
    test("keeps any JSON under any key", async () => {
      const { documents } = await open();
      for (const value of [{ [AWKWARD]: [AWKWARD] }, ":base64:AA", "", 0, false, null]) {
        await documents.set(AWKWARD, value);
        expect(await documents.get(AWKWARD)).toEqual(value);
      }
      expect(await documents.keys("a\0")).toEqual([AWKWARD]);
      expect(await documents.get(AWKWARD.replace("\ud800", "\ud801"))).toBeUndefined();
      await documents.delete(AWKWARD);
      await documents.delete("never there");
      expect(await documents.get(AWKWARD)).toBeUndefined();
      expect(await documents.keys("")).toEqual([]);
    });

    test("lists keys in order, and takes a prefix literally", async () => {
      const { documents } = await open();
      for (const key of ["s/b", "s/\u{10ffff}x", "s/a", "s/", "s0", "S/a", "s2/a", "%*/a"]) await documents.set(key, 1);
      expect(await documents.keys("s/")).toEqual(["s/", "s/a", "s/b", "s/\u{10ffff}x"]);
      expect(await documents.keys("%")).toEqual(["%*/a"]);
      expect(await documents.keys("*")).toEqual([]);
    });

    test("appends only at the log's end", async () => {
      const { log } = await open();
      expect(await log.append(summary("r"), 1, ["early"])).toBe(false);
      expect(await log.summary("r")).toBeUndefined();
      expect(await log.append(summary("r", { title: AWKWARD }), 0, [{ text: AWKWARD }, []])).toBe(true);
      expect(await log.append(summary("r", { phase: "ended" }), 1, ["stale"])).toBe(false);
      expect(await log.summary("r")).toEqual(summary("r", { title: AWKWARD }));
      expect(await log.append(summary("r"), 2, [3])).toBe(true);
      expect(await log.read("r", 0)).toEqual([{ text: AWKWARD }, [], 3]);
      expect(await log.read("r", 2)).toEqual([3]);
      expect(await log.read("r", 3)).toEqual([]);
      expect(await log.read("other", 0)).toEqual([]);
    });

    test("lets one of many writers win", async () => {
      const { log } = await open();
      const won = await Promise.all([0, 1, 2, 3].map((writer) => log.append(summary("r"), 0, [writer, writer])));
      expect(won.filter(Boolean)).toHaveLength(1);
      expect(await log.read("r", 0)).toEqual([won.indexOf(true), won.indexOf(true)]);
    });

    test("appends all or nothing, however many", async () => {
      const { log } = await open();
      await expect(log.append(summary("r"), 0, [1, 2n])).rejects.toThrow("BigInt");
      const events = Array.from({ length: 20_000 }, (_, index) => index);
      expect(await log.append(summary("r"), 0, events)).toBe(true);
      expect(await log.read("r", 0)).toEqual(events);
    });

    test("answers every kind of query, newest first, as runs change", async () => {
      const { log } = await open();
      const runs = Array.from({ length: 24 }, (_, n) =>
        summary(`r${n}`, {
          space: `s${n % 2}`,
          channel: `c${n % 3}`,
          phase: n % 5 ? "ended" : "waiting",
          time: 1_800_000_000_000 + (n >> 1),
        }),
      );
      for (const run of runs) await log.append({ ...run, channel: "old", phase: "queued", time: 1 }, 0, [1]);
      for (const run of runs) await log.append(run, 1, [2]);
      runs.sort((a, b) => b.time - a.time || (a.id < b.id ? 1 : -1));

      let queries: RunQuery[] = [{ limit: 5 }];
      const parts = [{ space: "s1" }, { channel: "c0" }, { phase: "ended" }, { before: 1_800_000_000_010 }] as const;
      for (const part of [...parts, { since: 1_800_000_000_007 }, { offset: 1 }])
        queries = queries.flatMap((query) => [query, { ...query, ...part }]);
      for (const query of queries) {
        const { limit, offset = 0, before = Infinity, since = 0, ...equal } = query;
        const fits = (run: RunSummary) =>
          run.time >= since &&
          run.time < before &&
          Object.entries(equal).every(([key, value]) => run[key as keyof RunSummary] === value);
        expect(await log.list(query), JSON.stringify(query)).toEqual(runs.filter(fits).slice(offset, offset + limit));
      }
      expect(await log.list({ phase: "queued", limit: 5 })).toEqual([]);
      expect(await log.list({ channel: "old", limit: 5 })).toEqual([]);
      expect(await log.list({ limit: 0 })).toEqual([]);
      expect(await log.list({ limit: Infinity })).toEqual(runs);
    });

    test("settles a run only if it has not grown", async () => {
      const { log } = await open();
      await log.append(summary("r"), 0, [1, 2]);
      await log.settle("r", 1);
      expect(await log.unsettled()).toEqual([summary("r")]);
      await log.settle("r", 2);
      await log.settle("unknown", 0);
      expect(await log.unsettled()).toEqual([]);
      await log.append(summary("r"), 2, [3]);
      expect(await log.unsettled()).toEqual([summary("r")]);
    });

    test("keeps files by run and content", async () => {
      const { files } = await open();
      const bytes = new Uint8Array([9, 0, 255, 128, 9]).subarray(1, 4);
      const hash = await files.put("r", bytes);
      expect(hash).toBe(createHash("sha256").update(bytes).digest("hex"));
      expect(await files.put("r", bytes)).toBe(hash);
      expect(await files.get("r", hash)).toEqual(Buffer.from([0, 255, 128]));
      expect(await files.get("other", hash)).toBeUndefined();
      expect(await files.list()).toEqual([{ run: "r", hash }]);
      expect(await files.get("r", await files.put("r", new Uint8Array()))).toHaveLength(0);
    });

    test("removes a run whole, and no other", async () => {
      const { log, files } = await open();
      let hash = "";
      for (const run of ["r", "r2"]) {
        await log.append(summary(run), 0, [1]);
        hash = await files.put(run, Buffer.from("x"));
      }
      await log.remove("r");
      await log.remove("unknown");
      expect([await log.read("r", 0), await log.summary("r")]).toEqual([[], undefined]);
      expect(await files.get("r", hash)).toBeUndefined();
      expect(await files.list()).toEqual([{ run: "r2", hash }]);
      expect(await log.list({ space: "s1", limit: 9 })).toEqual([summary("r2")]);
      expect(await log.unsettled()).toEqual([summary("r2")]);
      expect(await log.append(summary("r"), 1, ["from a writer that missed it"])).toBe(false);
    });

    test("tells listeners of each append, apart from the writer and from each other", async () => {
      const { log } = await open();
      const heard: string[] = [];
      const stopped: RunSummary[] = [];
      log.watch(() => {
        throw new Error("a bad listener");
      });
      log.watch(() => Promise.reject(new Error("a bad listener")));
      log.watch((run) => stopped.push(run))();
      log.watch((run) => heard.push(run.id));
      const appending = log.append(summary("a"), 0, [1]);
      expect(heard).toEqual([]);
      expect(await appending).toBe(true);
      await log.append(summary("a"), 0, ["refused"]);
      await log.append(summary("b"), 0, [1]);
      await expect.poll(() => heard).toEqual(["a", "b"]);
      expect(stopped).toEqual([]);
    });

    test("sums counters", async () => {
      const { counters } = await open();
      await Promise.all([1, 2, 3, 4].map(() => counters.add({ "s/tokens": 3e12, [`s/${AWKWARD}`]: 0.25, "s2/n": -1 })));
      await counters.add({});
      await counters.add({ "s/cost": 1.5e-7 });
      await expect(counters.add({ "s/tokens": 1, "s/cost": Number.NaN })).rejects.toThrow("NaN");
      expect(await counters.entries("s/")).toEqual({ "s/tokens": 12e12, [`s/${AWKWARD}`]: 1, "s/cost": 1.5e-7 });
      await counters.remove("s/");
      expect(await counters.get("s/tokens")).toBe(0);
      expect(await counters.get("s2/n")).toBe(-4);
      expect(await counters.entries("")).toEqual({ "s2/n": -4 });
    });

    test("rejects once closed, and has its data when opened again", async () => {
      const where = await place();
      const first = await storeAt(where);
      await first.documents.set("k", 1);
      await first.log.append(summary("r"), 0, [1]);
      await first.close();
      await expect(first.documents.get("k")).rejects.toThrow("closed");
      await expect(first.documents.set("k", 2)).rejects.toThrow("closed");
      await expect(first.documents.delete("k")).rejects.toThrow("closed");
      await expect(first.log.append(summary("r"), 1, [2])).rejects.toThrow("closed");
      const second = await storeAt(where);
      expect([await second.documents.get("k"), await second.log.read("r", 0)]).toEqual([1, [1]]);
    });
  });
}
