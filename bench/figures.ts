import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { table } from "../src/words.ts";

export function percentile(values: number[], share: number) {
  return values.toSorted((a, b) => a - b)[Math.min(values.length - 1, Math.floor(values.length * share))];
}

export const median = (values: number[]) => percentile(values, 0.5);

/** Measures `count` times, one after another. */
export async function times<T>(count: number, measure: () => Promise<T>) {
  const results: T[] = [];
  while (results.length < count) results.push(await measure());
  return results;
}

export function show(title: string, head: string[], rows: (string | number)[][]) {
  console.log(
    `\n## ${title}\n\n${table(
      head,
      rows.map((row) => row.map(String)),
    )}`,
  );
}

const scratch = mkdtempSync(join(tmpdir(), "conveyer-bench-"));
process.once("exit", () => rmSync(scratch, { recursive: true, force: true }));

export const freshFolder = () => mkdtempSync(join(scratch, "job-"));
