// Prints the megabytes by which 300,000 more statements grow a warm process.
import { pino } from "pino";
import { openStore } from "../../../src/store/index.ts";

const store = await openStore({ CONVEYER_DATA: process.argv[2] as string }, pino({ level: "silent" }));
const run = { id: "r", space: "s", channel: "c", title: "Notes", phase: "working", time: 1 } as const;
await store.log.append(run, 0, [1, 2]);
await store.documents.set("k", 1);

async function residentAfter(rounds: number) {
  for (let round = 0; round < rounds; round++) {
    await store.log.append(run, 0, ["refused"]);
    await store.log.read("r", 0);
    await store.log.list({ space: "s", limit: 5 });
    await store.log.unsettled();
    await store.documents.get("k");
    await store.documents.keys("");
    await store.counters.entries("");
    await store.log.settle("r", 1);
  }
  globalThis.gc?.();
  return process.memoryUsage.rss() / 1e6;
}

const warm = await residentAfter(20_000);
console.log((await residentAfter(30_000)) - warm);
