// Appends pairs of events without end, and prints each length once it is stored.
import { pino } from "pino";
import { openStore } from "../../../src/store/index.ts";

const store = await openStore({ CONVEYER_DATA: process.argv[2] as string }, pino({ level: "silent" }));
const run = { id: "r", space: "s", channel: "c", title: "Notes", phase: "working", time: 1 } as const;
let length = (await store.log.read("r", 0)).length;
try {
  for (;;) {
    await store.log.append(run, length, ["x".repeat(1000), "y"]);
    length += 2;
    await new Promise((written) => process.stdout.write(`${length}\n`, written));
  }
} catch (error) {
  console.log(String(error));
  console.log(`can still read ${(await store.log.read("r", 0)).length}`);
}
