import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { pino } from "pino";
import { onTestFinished } from "vitest";
import { openQueue, openStore } from "../../src/store/index.ts";
import type { RunSummary } from "../../src/store/store.ts";
import { skipRedis, startRedis } from "../loopback/redis.ts";

export const silent = pino({ level: "silent" });

/** Text that naive storage mangles. */
export const AWKWARD = "a\0b \ud800 \udfff 😀 编辑 \\ \" ' % _ * [ \n :base64:AA \u{10ffff}";

type Place = { CONVEYER_DATA: string; REDIS_URL?: string };

export function folder() {
  const path = mkdtempSync(join(tmpdir(), "conveyer-store-"));
  onTestFinished(() => rmSync(path, { recursive: true, force: true }));
  return path;
}

export function sqlitePlace(): Place {
  return { CONVEYER_DATA: join(folder(), "data") };
}

export async function redisPlace(...options: string[]) {
  const server = await startRedis(...options);
  onTestFinished(() => server.close());
  return { ...sqlitePlace(), REDIS_URL: server.url, server };
}

export const backends: { name: string; skip: boolean; place: () => Promise<Place> }[] = [
  { name: "without Redis", skip: false, place: async () => sqlitePlace() },
  { name: "on Redis", skip: skipRedis, place: () => redisPlace() },
];

export async function storeAt(place: Place) {
  const store = await openStore(place, silent);
  onTestFinished(() => store.close());
  return store;
}

export async function queueAt(place: Place) {
  const queue = await openQueue(place, silent);
  onTestFinished(() => queue.close());
  return queue;
}

export function summary(id: string, more: Partial<RunSummary> = {}): RunSummary {
  return { id, space: "s1", channel: "c1", title: "Notes", phase: "working", time: 1_800_000_000_000, ...more };
}

/** Runs a script of `processes/`, and collects the lines that it prints. `before` is a shell command, such as ulimit. */
export function startProcess(script: string, argument: string, before = "true") {
  const file = join(import.meta.dirname, "processes", script);
  const node = [process.execPath, "--expose-gc", "--import", "tsx", file, argument];
  const child = spawn("sh", ["-c", `${before} && exec "$@"`, "sh", ...node], { stdio: ["pipe", "pipe", "inherit"] });
  const lines: string[] = [];
  createInterface(child.stdout).on("line", (line) => lines.push(line));
  onTestFinished(() => kill(child));
  return { child, lines };
}

export async function kill(child: ChildProcess) {
  if (child.kill("SIGKILL")) await once(child, "close");
}
