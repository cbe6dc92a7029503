import type { ChildProcess } from "node:child_process";
import { isDeepStrictEqual } from "node:util";

/** Each takes about 100 MB, also while no request comes. */
const MOST_SPARES = 2;
const SPARE_MS = 60_000;

interface Spare {
  module: string;
  /** The files that it has been shown, if any. */
  files: unknown;
  child: ChildProcess;
}

/** Processes that were started ahead of their request. Like any, each answers only once. */
const spares = new Set<Spare>();

function find(module: URL, files: unknown): Spare | undefined {
  return [...spares].find((spare) => spare.module === module.href && isDeepStrictEqual(spare.files, files));
}

export const hasRoomForSpare = (): boolean => spares.size < MOST_SPARES;

export function addSpare(module: URL, files: unknown, start: () => ChildProcess): void {
  if (!hasRoomForSpare() || find(module, files)) return;
  const child = start();
  const spare = { module: module.href, files, child };
  const drop = (): void => {
    if (spares.delete(spare)) child.kill("SIGKILL");
  };
  spares.add(spare);
  child.on("error", drop).on("exit", drop);
  setTimeout(drop, SPARE_MS).unref();
  // It ends by itself when this process does, and must not keep that alive.
  child.unref();
  child.channel?.unref();
}

/** One that has been shown files serves only a request about the very same, so no run's data meets another's. */
export function takeSpare(module: URL, files: unknown): ChildProcess | undefined {
  const spare = find(module, files) ?? find(module, undefined);
  if (spare) spares.delete(spare);
  return spare?.child;
}
