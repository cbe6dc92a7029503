/** JSON values by key. Keys of a space's data start with the space's id and a slash. */
export interface Documents {
  get(key: string): Promise<unknown>;
  set(key: string, value: unknown): Promise<void>;
  delete(key: string): Promise<void>;
  /** In order. */
  keys(prefix: string): Promise<string[]>;
}

export type RunPhase = "queued" | "working" | "waiting" | "ended";

/** What lists need to know of a run, stored with each append so that no log has to be read for them. */
export interface RunSummary {
  id: string;
  space: string;
  channel: string;
  title: string;
  phase: RunPhase;
  /** Of the last event, or of joining the queue, in milliseconds. */
  time: number;
}

export interface RunQuery {
  space?: string;
  channel?: string;
  phase?: RunPhase;
  /** Only runs whose `time` is earlier. */
  before?: number;
  /** Only runs whose `time` is this or later. */
  since?: number;
  /** Skips this many, to read the next page. */
  offset?: number;
  limit: number;
}

/** One append-only list of events per run. Events are numbered from 1. */
export interface RunLog {
  /**
   * Adds all of `events` or none, and only if the log holds exactly `after` events: false means that someone else
   * wrote first. It stores the summary and marks the run unsettled in the same step.
   */
  append(summary: RunSummary, after: number, events: readonly unknown[]): Promise<boolean>;
  read(run: string, after: number): Promise<unknown[]>;
  summary(run: string): Promise<RunSummary | undefined>;
  /** Newest first. */
  list(query: RunQuery): Promise<RunSummary[]>;
  /** Notes that nothing is left to do or to post, unless the log has grown past `length` since. */
  settle(run: string, length: number): Promise<void>;
  /** The runs that a restart must look at. */
  unsettled(): Promise<RunSummary[]>;
  /** Removes the events, the summary and the run's files. */
  remove(run: string): Promise<void>;
  /** Calls `listener` after each append by any process. Returns the way to stop. */
  watch(listener: (summary: RunSummary) => void): () => void;
}

/** A run's files, by the SHA-256 of their content. */
export interface RunFiles {
  put(run: string, bytes: Uint8Array): Promise<string>;
  get(run: string, hash: string): Promise<Uint8Array | undefined>;
  /** Every file of every run, for a backup. */
  list(): Promise<{ run: string; hash: string }[]>;
}

/** Sums that several processes may add to at once. Keys follow the rule of `Documents`. */
export interface Counters {
  add(amounts: Record<string, number>): Promise<void>;
  get(key: string): Promise<number>;
  entries(prefix: string): Promise<Record<string, number>>;
  remove(prefix: string): Promise<void>;
}

/** A failed read or write always rejects. */
export interface Store {
  documents: Documents;
  log: RunLog;
  files: RunFiles;
  counters: Counters;
  /** Takes a role that only one process may have, until the store is closed. False means that another has it. */
  occupy(role: string): Promise<boolean>;
  close(): Promise<void>;
}

/** Hands runs that have work to do to whoever works on them. */
export interface RunQueue {
  /** The run is worked on soon, by one worker at a time. If one has it now, it is looked at again afterwards. */
  wake(run: string): Promise<void>;
  /** Takes up to `concurrency` runs at once in this process. A run whose `work` rejects is tried again later. */
  work(concurrency: number, work: (run: string) => Promise<void>): void;
  /** Takes no more runs, and waits for those in hand. */
  close(): Promise<void>;
}
