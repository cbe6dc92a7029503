import type { RunLog, RunQuery, RunSummary } from "../store.ts";
import type { Watchers } from "../watchers.ts";
import type { Database } from "./database.ts";

const SAVE_SUMMARY = `
  INSERT INTO runs (id, space, channel, phase, time, length, settled, summary) VALUES (?, ?, ?, ?, ?, ?, 0, ?)
  ON CONFLICT (id) DO UPDATE SET space = excluded.space, channel = excluded.channel, phase = excluded.phase,
    time = excluded.time, length = excluded.length, settled = 0, summary = excluded.summary`;

export function sqliteLog(db: Database, watchers: Watchers): RunLog {
  return {
    async append(summary, after, events): Promise<boolean> {
      const { id, space, channel, phase, time } = summary;
      const appended = db.transaction(() => {
        if ((db.value<number>("SELECT length AS value FROM runs WHERE id = ?", id) ?? 0) !== after) return false;
        for (const [index, event] of events.entries()) {
          db.run("INSERT INTO events VALUES (?, ?, ?)", id, after + index + 1, JSON.stringify(event ?? null));
        }
        db.run(SAVE_SUMMARY, id, space, channel, phase, time, after + events.length, JSON.stringify(summary));
        return true;
      });
      if (appended) watchers.notify({ ...summary });
      return appended;
    },

    async read(run, after): Promise<unknown[]> {
      return db.values("SELECT event AS value FROM events WHERE run = ? AND number > ? ORDER BY number", run, after);
    },

    async summary(run): Promise<RunSummary | undefined> {
      return db.values<RunSummary>("SELECT summary AS value FROM runs WHERE id = ?", run)[0];
    },

    async list(query): Promise<RunSummary[]> {
      const filters = (["space", "channel", "phase"] as const).flatMap((column) => {
        const value = query[column];
        return value === undefined ? [] : [{ column, value }];
      });
      return db.values(
        `SELECT summary AS value FROM runs INDEXED BY ${indexFor(query)}
         WHERE ${filters.map(({ column }) => `${column} = ? AND `).join("")} time >= ? AND time < ?
         ORDER BY time DESC, id DESC LIMIT ? OFFSET ?`,
        ...filters.map(({ value }) => value),
        query.since ?? Number.MIN_SAFE_INTEGER,
        query.before ?? Number.MAX_SAFE_INTEGER,
        Math.min(query.limit, Number.MAX_SAFE_INTEGER),
        query.offset ?? 0,
      );
    },

    async settle(run, length): Promise<void> {
      db.run("UPDATE runs SET settled = 1 WHERE id = ? AND length <= ? AND settled = 0", run, length);
    },

    async unsettled(): Promise<RunSummary[]> {
      return db.values("SELECT summary AS value FROM runs INDEXED BY runs_unsettled WHERE settled = 0 ORDER BY time");
    },

    async remove(run): Promise<void> {
      db.transaction(() => {
        db.run("DELETE FROM events WHERE run = ?", run);
        db.run("DELETE FROM files WHERE run = ?", run);
        db.run("DELETE FROM runs WHERE id = ?", run);
      });
    },

    watch: (listener) => watchers.add(listener),
  };
}

/** Without statistics SQLite would as soon search a whole space as one channel. */
function indexFor({ space, channel, phase }: RunQuery): string {
  if (channel !== undefined) return "runs_by_channel";
  if (space !== undefined) return phase ? "runs_by_space_phase" : "runs_by_space";
  return phase ? "runs_by_phase" : "runs_by_time";
}
