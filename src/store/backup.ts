import { isDeepStrictEqual } from "node:util";
import { messageOf, UserError } from "../errors.ts";
import { type Entry, readEntries, writeEntries } from "./backup-file.ts";
import type { Store } from "./store.ts";

interface BackupCounts {
  documents: number;
  runs: number;
  events: number;
  files: number;
  counters: number;
}

/** Writes all data to `file`. Only names and summaries are held in memory, and one run or file at a time. */
export async function backup(store: Store, file: string): Promise<BackupCounts> {
  const counts = noCounts();
  async function* counted(): AsyncGenerator<Entry> {
    for await (const entry of entriesOf(store)) {
      count(counts, entry);
      yield entry;
    }
  }
  await writeEntries(file, counted());
  return counts;
}

/** Fills an empty store. Nothing is written before the whole file has been checked. */
export async function restore(store: Store, file: string): Promise<BackupCounts> {
  const counts = noCounts();
  for await (const entry of readEntries(file)) count(counts, entry);
  if (!(await entriesOf(store).next()).done) {
    throw new UserError(
      "The store already holds data, so nothing was restored. " +
        "Point CONVEYER_DATA at a new folder, or REDIS_URL at an empty database.",
      "setup",
    );
  }
  try {
    for await (const entry of readEntries(file)) await put(store, entry);
  } catch (error) {
    throw new UserError(
      `The restore stopped part way. ${messageOf(error)} Then restore again, into an empty folder or database.`,
      "setup",
    );
  }
  return counts;
}

/** Workers may write meanwhile, so anything that was listed may have changed or gone when its turn comes. */
async function* entriesOf({ documents, log, files, counters }: Store): AsyncGenerator<Entry> {
  for (const key of await documents.keys("")) {
    const value = await documents.get(key);
    if (value !== undefined) yield { kind: "document", key, value };
  }
  // In one call: between pages, a run that moves to the front would be missed.
  const runs = await log.list({ limit: Infinity });
  const unsettled = new Set((await log.unsettled()).map(({ id }) => id));
  for (const listed of runs) {
    let summary = listed;
    for (;;) {
      const events = await log.read(listed.id, 0);
      const latest = await log.summary(listed.id);
      if (!latest) break;
      if (isDeepStrictEqual(latest, summary)) {
        yield {
          kind: "run",
          summary: { ...summary },
          settled: summary === listed && !unsettled.has(listed.id),
          events,
        };
        break;
      }
      summary = latest;
    }
  }
  // After the runs, so that every file that their events name is there.
  for (const { run, hash } of await files.list()) {
    const bytes = await files.get(run, hash);
    if (bytes) yield { kind: "file", run, base64: Buffer.from(bytes).toString("base64") };
  }
  for (const [key, value] of Object.entries(await counters.entries(""))) yield { kind: "counter", key, value };
}

async function put({ documents, log, files, counters }: Store, entry: Entry): Promise<void> {
  switch (entry.kind) {
    case "document":
      return documents.set(entry.key, entry.value);
    case "counter":
      return counters.add({ [entry.key]: entry.value });
    case "file":
      return void (await files.put(entry.run, Buffer.from(entry.base64, "base64")));
    case "run":
      if (!(await log.append(entry.summary, 0, entry.events))) throw new Error("Stop every other Conveyer process.");
      if (entry.settled) await log.settle(entry.summary.id, entry.events.length);
  }
}

function noCounts(): BackupCounts {
  return { documents: 0, runs: 0, events: 0, files: 0, counters: 0 };
}

function count(counts: BackupCounts, entry: Entry): void {
  counts[`${entry.kind}s`]++;
  if (entry.kind === "run") counts.events += entry.events.length;
}
