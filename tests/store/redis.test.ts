import { once } from "node:events";
import { type AddressInfo, connect, createServer } from "node:net";
import { Redis } from "ioredis";
import { describe, expect, onTestFinished, test } from "vitest";
import type { Store } from "../../src/store/store.ts";
import { freePort, skipRedis } from "../loopback/redis.ts";
import { kill, queueAt, redisPlace, startProcess, storeAt, summary } from "./backends.ts";

const setupError = (text: string, code = "setup") => ({
  name: "UserError",
  code,
  message: expect.stringContaining(text),
});

function clientAt(url: string) {
  const client = new Redis(url);
  onTestFinished(() => client.disconnect());
  return client;
}

/** A way to Redis that can fail as networks do. */
async function network(port: number) {
  const links = new Set<{ silent: boolean }>();
  const faults = { loseReplyTo: "" };
  const server = createServer((near) => {
    const far = connect(port, "127.0.0.1");
    const link = { silent: false };
    let loseReply = false;
    links.add(link);
    near.on("data", (bytes) => {
      loseReply ||= faults.loseReplyTo !== "" && bytes.includes(faults.loseReplyTo);
      if (!link.silent) far.write(bytes);
    });
    far.on("data", (bytes) => (loseReply ? near.destroy() : link.silent || near.write(bytes)));
    near.on("close", () => far.destroy()).on("error", () => {});
    far.on("close", () => near.destroy()).on("error", () => {});
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => void server.close());
  return {
    REDIS_URL: `redis://127.0.0.1:${(server.address() as AddressInfo).port}`,
    faults,
    /** The open connections carry nothing ever again. New ones work. */
    silence() {
      for (const link of links) link.silent = true;
    },
  };
}

async function outcomes({ documents, log, files, counters }: Store, ...more: Promise<unknown>[]) {
  const calls = [documents.get("k"), documents.set("k", 1), documents.delete("x"), documents.keys(""), ...more];
  calls.push(log.read("r", 0), files.put("r", Buffer.of(1)), counters.get("n"));
  const results = await Promise.allSettled(calls);
  return [...new Set(results.map((result) => (result.status === "fulfilled" ? "ok" : String(result.reason))))];
}

const AWAY = [expect.stringContaining("UserError: Redis is not answering")];

describe.skipIf(skipRedis)("Redis", () => {
  test("gives a role to one process, until that one closes or stops answering", async () => {
    const place = await redisPlace();
    const way = await network(place.server.port);
    const [first, second, third] = [await storeAt(place), await storeAt({ ...place, ...way }), await storeAt(place)];
    expect([await first.occupy("discord"), await second.occupy("slack")]).toEqual([true, true]);
    expect([await second.occupy("discord"), await third.occupy("slack")]).toEqual([false, false]);
    expect(await (await storeAt({ ...place, REDIS_URL: `${place.REDIS_URL}/1` })).occupy("discord")).toBe(true);
    await first.close();
    expect(await third.occupy("discord")).toBe(true);
    way.silence();
    expect(await third.occupy("slack")).toBe(true);
  });

  test("that cannot be used at the start is explained, without the password", async () => {
    const place = await redisPlace("--requirepass", "right/word");
    const host = `127.0.0.1:${place.server.port}`;
    for (const [REDIS_URL, cause] of [
      [`redis://:hunter2@127.0.0.1:${await freePort()}`, "ECONNREFUSED"],
      [`redis://:hunter2@${host}`, "WRONGPASS"],
      [`redis://${host}`, "NOAUTH"],
      [`redis://:right%2Fword@${host}/99`, "out of range"],
    ] as const) {
      for (const open of [storeAt, queueAt]) {
        const error = await open({ ...place, REDIS_URL }).catch((error) => error);
        expect(error).toMatchObject(setupError(cause));
        expect(error.stack + JSON.stringify(error)).not.toMatch(/hunter2|right/);
      }
    }
    expect(await outcomes(await storeAt({ ...place, REDIS_URL: `redis://:right%2Fword@${host}/3` }))).toEqual(["ok"]);
  });

  test("with a newer format is refused", async () => {
    const place = await redisPlace();
    await storeAt(place);
    expect(await clientAt(place.REDIS_URL).incr("conveyer:format")).toBe(2);
    await expect(storeAt(place)).rejects.toMatchObject(setupError("has format 2"));
  });

  test("that is full says so, stores no half append, and still removes", async () => {
    const place = await redisPlace();
    const { log, documents } = await storeAt(place);
    await log.append(summary("r"), 0, [1]);
    await clientAt(place.REDIS_URL).config("SET", "maxmemory", "1");
    await expect(log.append(summary("r", { phase: "ended" }), 1, [2])).rejects.toMatchObject(
      setupError("is full", "outage"),
    );
    await expect(documents.set("k", 1)).rejects.toMatchObject(setupError("is full", "outage"));
    expect(await log.list({ phase: "working", limit: 1 })).toEqual([summary("r")]);
    await log.remove("r");
    expect(await log.list({ limit: 1 })).toEqual([]);
  });

  test("tells other processes of an append, within one database", async () => {
    const place = await redisPlace();
    const heard: string[] = [];
    (await storeAt(place)).log.watch((run) => heard.push(run.id));
    await (await storeAt({ ...place, REDIS_URL: `${place.REDIS_URL}/1` })).log.append(summary("foreign"), 0, [1]);
    await (await storeAt(place)).log.append(summary("r"), 0, [1]);
    await expect.poll(() => heard).toEqual(["r"]);
  });

  test("that crashes makes calls fail, and everything works when it is back", async () => {
    const place = await redisPlace();
    const [store, queue] = [await storeAt(place), await queueAt(place)];
    const taken: string[] = [];
    queue.work(1, async (run) => void taken.push(run));
    await store.log.append(summary("r"), 0, [1]);
    await place.server.kill();
    expect(await outcomes(store, queue.wake("a"))).toEqual(AWAY);
    await place.server.start();
    await expect.poll(() => outcomes(store, queue.wake("b"))).toEqual(["ok"]);
    await expect.poll(() => taken).toContain("b");
    expect(await store.log.read("r", 0)).toEqual([1]);
  });

  test("behind silent connections is reached again, and listeners hear what they missed", async () => {
    const place = await redisPlace();
    const { REDIS_URL, silence } = await network(place.server.port);
    const [store, queue] = [await storeAt({ ...place, REDIS_URL }), await queueAt({ ...place, REDIS_URL })];
    const other = await storeAt(place);
    const heard = new Set<string>();
    const taken = new Set<string>();
    store.log.watch((run) => heard.add(run.id));
    queue.work(1, async (run) => void taken.add(run));
    await queue.wake("before");
    await expect.poll(() => [...taken]).toEqual(["before"]);
    silence();
    await other.log.append(summary("missed"), 0, [1]);
    expect(await outcomes(store, queue.wake("a"))).toEqual(AWAY);
    await expect.poll(() => outcomes(store, queue.wake("after"))).toEqual(["ok"]);
    await expect.poll(() => [...heard]).toEqual(["missed"]);
    await other.log.append(summary("new"), 0, [1]);
    await expect.poll(() => heard.has("new") && taken.has("after")).toBe(true);
  });

  test("applies a write once when its reply is lost", async () => {
    const place = await redisPlace();
    const { REDIS_URL, faults } = await network(place.server.port);
    const { log, counters } = await storeAt({ ...place, REDIS_URL });
    faults.loseReplyTo = "RPUSH";
    await expect(log.append(summary("r"), 0, [1])).rejects.toThrow("not answering");
    faults.loseReplyTo = "HINCRBYFLOAT";
    await expect.poll(() => log.read("r", 0)).toEqual([1]);
    await expect(counters.add({ n: 1 })).rejects.toThrow("not answering");
    await expect.poll(() => counters.get("n")).toBe(1);
  });

  test("keeps nothing of finished jobs and removed data", async () => {
    const place = await redisPlace();
    const [store, queue] = [await storeAt(place), await queueAt(place)];
    const done = new Set<string>();
    queue.work(5, async (run) => {
      await store.log.remove(run);
      done.add(run);
    });
    for (let n = 0; n < 20; n++) {
      await store.log.append(summary(`r${n}`), 0, [1]);
      await store.files.put(`r${n}`, Buffer.of(n));
      await queue.wake(`r${n}`);
    }
    await Promise.all([store.documents.set("k", 1), store.counters.add({ n: 1 })]);
    await Promise.all([store.documents.delete("k"), store.counters.remove("")]);
    await expect.poll(() => done.size).toBe(20);
    await queue.close();
    const keys = await clientAt(place.REDIS_URL).keys("*");
    expect(keys.filter((key) => !/:queue:(meta|id|events|marker|stalled|stalled-check)$/.test(key))).toEqual([
      "conveyer:format",
    ]);
  });

  test("moves a run on from a dead worker, and again from a paused one", async () => {
    const place = await redisPlace();
    const queue = await queueAt(place);
    await queue.wake("r");
    const dead = startProcess("worker.ts", place.REDIS_URL);
    await expect.poll(() => dead.lines).toEqual(["r"]);
    await kill(dead.child);
    const paused = startProcess("worker.ts", place.REDIS_URL);
    await expect.poll(() => paused.lines).toEqual(["r"]);
    paused.child.kill("SIGSTOP");
    const taken: string[] = [];
    queue.work(1, async (run) => void taken.push(run));
    await expect.poll(() => taken).toEqual(["r"]);
    paused.child.kill("SIGCONT");
    paused.child.stdin.end();
    await expect.poll(() => paused.child.exitCode).toBe(0);
  });

  test.each(["kill", "pause"] as const)("lets a worker end after a %s of the server", async (fault) => {
    const place = await redisPlace();
    const queue = await queueAt(place);
    await queue.wake("r");
    await queue.close();
    const { child, lines } = startProcess("worker.ts", place.REDIS_URL);
    await expect.poll(() => lines).toEqual(["r"]);
    await place.server[fault]();
    child.stdin.end();
    await expect.poll(() => child.exitCode).toBe(0);
  });
});
