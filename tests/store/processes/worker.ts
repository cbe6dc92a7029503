// Prints each run that it takes, and holds it until standard input ends. Then it closes everything.
import { once } from "node:events";
import { pino } from "pino";
import { openQueue, openStore } from "../../../src/store/index.ts";

const settings = { REDIS_URL: process.argv[2], CONVEYER_DATA: "" };
const store = await openStore(settings, pino({ level: "silent" }));
const queue = await openQueue(settings, pino({ level: "silent" }));
const ended = once(process.stdin.resume(), "end");
queue.work(2, async (run) => {
  console.log(run);
  await ended;
});
await ended;
await queue.close();
await store.close();
