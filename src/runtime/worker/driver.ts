import { randomUUID } from "node:crypto";
import { isFree } from "../../chat/events.ts";
import type { Effect, RunEvent } from "../../pipeline/events.ts";
import { Wakeup } from "../../wakeup.ts";
import { Journal } from "../runs/journal.ts";
import { isOutage, outlast } from "../runs/outage.ts";
import type { Services } from "../services.ts";
import { Backlog } from "./backlog.ts";
import { PendingEffects } from "./pending-effects.ts";
import { isLeftAtWork } from "./takeover.ts";

const POSTER_POLL_MS = 250;

interface DriveOptions {
  /** Once it fires, nothing new is started. */
  draining: AbortSignal;
  /** The store is full or away. Replies that have come back are kept until it returns. */
  onOutage(error: unknown): Promise<void>;
}

type Progress = "more" | "done";

/** A tool call is logged as started before it is made. One that never was must say so, or it would be doubted later. */
function heldBack(effects: readonly Effect[]): RunEvent[] {
  return effects.flatMap((effect) =>
    effect.type === "tool"
      ? { type: "tool_broke_off", at: effect.at, agent: effect.agent, call: effect.call, mayHaveRun: false }
      : [],
  );
}

/** Tries the store again until it is back, and remembers that it was away. */
class Outages {
  /** People's messages may still be waiting to be stored. */
  isRecent = false;
  readonly #options: DriveOptions;

  constructor(options: DriveOptions) {
    this.#options = options;
  }

  outlast<T>(task: () => Promise<T>): Promise<T> {
    const { draining, onOutage } = this.#options;
    return outlast(draining, () =>
      task().catch(async (error: unknown) => {
        this.isRecent = isOutage(error);
        if (this.isRecent) await onOutage(error);
        throw error;
      }),
    );
  }
}

/** One worker's time on one run. */
class Shift {
  readonly #worker = randomUUID();
  readonly #wakeup = new Wakeup();
  readonly #services: Services;
  readonly #id: string;
  readonly #journal: Journal;
  readonly #outages: Outages;
  readonly #draining: AbortSignal;
  readonly #pending: PendingEffects;
  readonly #backlog: Backlog;

  constructor(services: Services, id: string, journal: Journal, outages: Outages, draining: AbortSignal) {
    this.#services = services;
    this.#id = id;
    this.#journal = journal;
    this.#outages = outages;
    this.#draining = draining;
    this.#pending = new PendingEffects(services, this.#wakeup);
    this.#backlog = new Backlog(services, journal.run);
  }

  async run(isTakeover: boolean): Promise<void> {
    const stopListening = this.#services.changes.on(this.#id, this.#wakeup.wake);
    this.#draining.addEventListener("abort", this.#wakeup.wake);
    try {
      await this.#outages.outlast(() => this.#claim());
      // The last worker may have been lost in an outage that this one never saw.
      this.#outages.isRecent ||= isTakeover;
      await this.#outages.outlast(() => this.#work());
    } finally {
      this.#pending.keepOnly([]);
      stopListening();
      this.#draining.removeEventListener("abort", this.#wakeup.wake);
    }
  }

  async #claim(): Promise<void> {
    const journal = this.#journal;
    if (this.#outages.isRecent) await journal.catchUp();
    while (journal.phase === "working" && !this.#draining.aborted) {
      if (await journal.append([{ type: "claimed", at: "", worker: this.#worker }])) return;
    }
  }

  async #work(): Promise<void> {
    await this.#journal.catchUp();
    while (this.#journal.run.worker === this.#worker) {
      if (this.#outages.isRecent) await this.#awaitMessages();
      else if ((await this.#step()) === "done") return;
    }
  }

  /**
   * People's messages waited out the outage in the bot's process, and must be read before the run goes on. Its poster
   * gets past this claim only once they are stored. The claim also keeps the outage from using up the run's time.
   */
  async #awaitMessages(): Promise<void> {
    const journal = this.#journal;
    if (!(await journal.append([{ type: "claimed", at: "", worker: this.#worker, afterOutage: true }]))) return;
    const claimedAt = journal.run.length;
    while (!this.#draining.aborted && journal.phase !== "ended" && !(await this.#backlog.isPosted(claimedAt))) {
      await this.#wakeup.wait(POSTER_POLL_MS);
      if (await this.#isErased()) break;
      await journal.catchUp();
    }
    await journal.catchUp();
    this.#outages.isRecent = false;
  }

  /** Stores what is decided or has come back. With nothing to store, it starts what is due. */
  async #step(): Promise<Progress> {
    const { events, effects } = this.#journal.next;
    if (events.length > 0) {
      await this.#record([]);
      return "more";
    }
    this.#pending.keepOnly(effects);
    if (this.#pending.hasResults) {
      await this.#pending.storeNext((results) => this.#record(results));
      return "more";
    }
    return effects.length === 0 ? "done" : this.#carryOut(effects);
  }

  async #carryOut(effects: Effect[]): Promise<Progress> {
    const [journal, pending] = [this.#journal, this.#pending];
    pending.start(journal.run, effects.filter(isFree));
    const isHalted = journal.run.paused || journal.run.queued !== undefined || this.#draining.aborted;
    if (isHalted && !pending.isBusy) {
      const held = heldBack(effects);
      return held.length === 0 || (await journal.append(held)) ? "done" : "more";
    }
    const isAhead = !isHalted && (await this.#backlog.isTooLong());
    if (!isHalted && !isAhead) pending.start(journal.run, effects);
    await this.#wakeup.wait(isAhead ? POSTER_POLL_MS : undefined);
    // An erased run's log says nothing more, not even that it has stopped.
    if (!pending.hasResults && (await this.#isErased())) return "done";
    await journal.catchUp();
    return "more";
  }

  async #record(events: RunEvent[]): Promise<boolean> {
    const written = await this.#journal.advance(events);
    if (written) this.#backlog.note(this.#journal.run, written);
    return written !== undefined;
  }

  async #isErased(): Promise<boolean> {
    return !(await this.#services.store.log.summary(this.#id));
  }
}

/** Works on a run until it ends, waits for a person or is taken over. */
export async function drive(services: Services, id: string, options: DriveOptions): Promise<void> {
  const outages = new Outages(options);
  let isTakeover = false;
  const journal = await outages.outlast(() =>
    Journal.open(services, id, (run, event) => {
      isTakeover = isLeftAtWork(run, event) ?? isTakeover;
    }),
  );
  if (journal) await new Shift(services, id, journal, outages, options.draining).run(isTakeover);
}
