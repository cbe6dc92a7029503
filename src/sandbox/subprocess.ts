import { type ChildProcess, fork } from "node:child_process";
import { createRequire } from "node:module";
import { extname } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import pLimit from "p-limit";
import { unlessAborted } from "../abort.ts";
import { UserError } from "../errors.ts";
import type { Order } from "./answer-parent.ts";
import { LIMITS, type Limits, MIB } from "./job.ts";
import { addSpare, takeSpare } from "./spares.ts";

/** What Node and a loaded library take before any work is done. */
const BASE_MEMORY = 256 * MIB;

/** The machine's memory is shared by everything in this process, and so is the queue. */
const inTurn = pLimit(LIMITS.concurrency);

function start(module: URL): ChildProcess {
  const extension = extname(fileURLToPath(import.meta.url));
  const execArgv =
    extension === ".ts" ? ["--import", pathToFileURL(createRequire(import.meta.url).resolve("tsx")).href] : [];
  return fork(fileURLToPath(module) + extension, {
    execArgv,
    env: {},
    serialization: "advanced",
    stdio: ["ignore", "ignore", "ignore", "ipc"],
  });
}

function orderFor<Request>(request: Request, { memory }: Pick<Limits, "memory">): Order<Request> {
  return { request, memory: BASE_MEMORY + memory, parent: process.pid };
}

const filesOf = (request: object | undefined): unknown => (request && "files" in request ? request.files : undefined);

/**
 * Starting takes longer than most requests do, so it is done while a model is still writing one. A `rehearsal` is a
 * guess at that request. Its answer is dropped, and the module may keep what it has made of its `files`.
 */
export function startSpare(module: URL, limits: Pick<Limits, "memory">, rehearsal?: object): void {
  addSpare(module, filesOf(rehearsal), () => {
    const child = start(module);
    if (rehearsal) child.send({ ...orderFor(rehearsal, limits), isRehearsal: true } satisfies Order<object>);
    return child;
  });
}

type Answer<Reply> = { reply: Reply } | { stoppedBy: "time" | "memory" };

/**
 * Has one of our own modules answer a request in a process of its own, for work that hostile input can make
 * endless. `module` has no extension, as it is TypeScript in a checkout and JavaScript once built.
 */
export function askSubprocess<Request extends object, Reply>(
  module: URL,
  request: Request,
  limits: Pick<Limits, "seconds" | "memory">,
  signal: AbortSignal,
): Promise<Answer<Reply>> {
  return unlessAborted(
    inTurn(() => askNow<Request, Reply>(module, request, limits, signal)),
    signal,
  );
}

async function askNow<Request extends object, Reply>(
  module: URL,
  request: Request,
  limits: Pick<Limits, "seconds" | "memory">,
  signal: AbortSignal,
): Promise<Answer<Reply>> {
  signal.throwIfAborted();
  const child = takeSpare(module, filesOf(request)) ?? start(module);
  let deadline: NodeJS.Timeout | undefined;
  const kill = (): void => void child.kill("SIGKILL");
  signal.addEventListener("abort", kill);
  try {
    const answer = await new Promise<Answer<Reply>>((resolve, reject) => {
      deadline = setTimeout(() => resolve({ stoppedBy: "time" }), limits.seconds * 1000);
      child.on("error", reject);
      child.on("message", (message: { reply: Reply } | { refusal: string }) => {
        if ("reply" in message) resolve(message);
        else reject(new UserError(message.refusal));
      });
      child.on("close", (code) => {
        if (code === null) resolve({ stoppedBy: "memory" });
        else reject(new Error(`A subprocess ended with exit code ${code} before it answered.`));
      });
      child.send(orderFor(request, limits));
    });
    signal.throwIfAborted();
    return answer;
  } finally {
    clearTimeout(deadline);
    signal.removeEventListener("abort", kill);
    kill();
  }
}
