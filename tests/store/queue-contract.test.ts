import { describe, expect, onTestFinished, test } from "vitest";
import { backends, queueAt } from "./backends.ts";

/** Work that goes on until the test finishes it. */
function heldWork() {
  const taken: string[] = [];
  const held = new Map<string, () => void>();
  const doubled: string[] = [];
  let over = false;
  onTestFinished(() => {
    over = true;
    for (const finish of held.values()) finish();
    expect(doubled).toEqual([]);
  });
  return {
    taken,
    async work(run: string) {
      if (held.has(run)) doubled.push(run);
      taken.push(run);
      if (!over) await new Promise<void>((finish) => held.set(run, finish));
      held.delete(run);
    },
    finish: (run: string) => held.get(run)?.(),
  };
}

for (const { name, skip, place } of backends) {
  describe.skipIf(skip)(`a queue ${name}`, () => {
    test("hands out runs in order, once each, no more at a time than asked", async () => {
      const queue = await queueAt(await place());
      const { work, taken, finish } = heldWork();
      for (const run of ["a", "1", "a", "c:d", "e"]) await queue.wake(run);
      queue.work(2, work);
      await expect.poll(() => taken).toEqual(["a", "1"]);
      finish("a");
      await expect.poll(() => taken).toEqual(["a", "1", "c:d"]);
      finish("1");
      await expect.poll(() => taken).toEqual(["a", "1", "c:d", "e"]);
    });

    test("looks once more at a run that was woken during its work", async () => {
      const queue = await queueAt(await place());
      const { work, taken, finish } = heldWork();
      queue.work(5, work);
      await queue.wake("a");
      await expect.poll(() => taken).toEqual(["a"]);
      for (const run of ["a", "a", "b"]) await queue.wake(run);
      await expect.poll(() => taken).toEqual(["a", "b"]);
      finish("a");
      await expect.poll(() => taken).toEqual(["a", "b", "a"]);
      finish("a");
      await queue.wake("c");
      await expect.poll(() => taken).toEqual(["a", "b", "a", "c"]);
    });

    test("loses no wake, whenever it comes", async () => {
      const queue = await queueAt(await place());
      const wanted: Record<string, number> = {};
      const seen: Record<string, number | undefined> = {};
      queue.work(3, async (run) => {
        seen[run] = wanted[run];
        await new Promise(setImmediate);
      });
      for (let wake = 0; wake < 600; wake++) {
        const run = `r${Math.floor(wake / 3)}`;
        wanted[run] = wake;
        await queue.wake(run);
      }
      await expect.poll(() => seen).toEqual(wanted);
    });

    test("tries failed work again, and goes on with other runs meanwhile", async () => {
      const queue = await queueAt(await place());
      const taken: string[] = [];
      await queue.wake("bad");
      await queue.wake("good");
      queue.work(1, (run) => {
        if (taken.push(run) < 4 && run === "bad") throw new Error("not yet");
        return Promise.resolve();
      });
      await expect.poll(() => taken).toEqual(["bad", "good", "bad", "bad"]);
    });

    test("takes nothing with a concurrency of 0", async () => {
      const queue = await queueAt(await place());
      const idle = heldWork();
      const busy = heldWork();
      queue.work(0, idle.work);
      await queue.wake("a");
      queue.work(1, busy.work);
      await expect.poll(() => busy.taken).toEqual(["a"]);
      expect(idle.taken).toEqual([]);
    });

    test("waits for the runs in hand when it closes, and takes no more", async () => {
      const queue = await queueAt(await place());
      const { work, taken, finish } = heldWork();
      queue.work(1, work);
      await queue.wake("a");
      await expect.poll(() => taken).toEqual(["a"]);
      const closing = queue.close().then(() => taken.push("closed"));
      await queue.wake("b");
      await new Promise(setImmediate);
      expect(taken).toEqual(["a"]);
      finish("a");
      await closing;
      expect(taken).toEqual(["a", "closed"]);
    });
  });
}
