import { Worker } from "node:worker_threads";
import { UserError } from "../errors.ts";

/** Runs beside the work, which may never yield. Node's own heap limit does not count buffers or WebAssembly. */
const WATCHDOG = `
const { memory, parent } = require("node:worker_threads").workerData;
setInterval(() => {
  if (process.memoryUsage.rss() > memory || process.ppid !== parent) process.kill(process.pid, "SIGKILL");
}, 50);`;

export interface Order<Request> {
  request: Request;
  memory: number;
  parent: number;
  isRehearsal?: true;
}

/** The other end of `askSubprocess`. A `UserError` that the work throws is thrown there. */
export function answerParent<Request, Reply>(work: (request: Request) => Promise<Reply>): void {
  let rehearsed: Promise<unknown> | undefined;
  process.once("message", ({ memory, parent }: Order<Request>) => {
    new Worker(WATCHDOG, { eval: true, execArgv: [], workerData: { memory, parent } });
  });
  process.on("message", async ({ request, isRehearsal }: Order<Request>) => {
    if (isRehearsal) {
      // What goes wrong here goes wrong again for the request, which has someone to tell.
      rehearsed = work(request).catch(() => {});
      return;
    }
    await rehearsed;
    try {
      process.send?.({ reply: await work(request) });
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      process.send?.({ refusal: error.message });
    }
  });
}
