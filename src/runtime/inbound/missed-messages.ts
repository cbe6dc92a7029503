import { setTimeout as sleep } from "node:timers/promises";
import { LRUCache } from "lru-cache";
import { backOff } from "../../back-off.ts";
import { UserError } from "../../errors.ts";
import { Lanes } from "../../lanes.ts";
import type { RunSummary } from "../../store/store.ts";
import { type Incoming, type Place, PostError, platformOf } from "../ports/surface.ts";
import { isOutage, outlast } from "../runs/outage.ts";
import { type Bookmarks, isCrowded, type ThreadRecord, threadKey } from "../spaces/bookmarks.ts";
import type { App } from "./command.ts";
import { threadsOf, threadsToRead } from "./threads-to-read.ts";

function isTemporary(error: unknown): boolean {
  if (error instanceof PostError) return error.kind === "unknown";
  return !(error instanceof UserError) || isOutage(error);
}

/** Finds the messages that never arrived from a run's thread, and keeps each thread's messages in order. */
export class MissedMessages {
  readonly #bookmarks: Bookmarks;
  readonly #app: App;
  readonly #closing: AbortSignal;
  readonly #take: (message: Incoming) => Promise<void>;
  readonly #lanes = new Lanes();
  readonly #connectedAt = new Map<string, number>();
  readonly #startedAt = Date.now();
  /** Threads that people wrote in while they had no record. A new run's thread may be one, and is then read anew. */
  readonly #writtenEarly = new LRUCache<string, true>({ max: 1000 });
  /** When a thread was found to have nothing new, which is not worth a write. */
  readonly #quietAt = new LRUCache<string, number>({ max: 1000 });
  /** Threads whose history could not be had just now. */
  readonly #unread = new Map<string, Place>();
  #isRetrying = false;

  constructor(app: App, closing: AbortSignal, take: (message: Incoming) => Promise<void>) {
    this.#bookmarks = app.services.spaces.bookmarks;
    this.#app = app;
    this.#closing = closing;
    this.#take = take;
  }

  inTurn<T>({ place, id }: Incoming, task: () => Promise<T>): Promise<T> {
    return this.#lanes.run(threadKey({ thread: id, ...place }), task);
  }

  /** Call it in a message's turn. It takes what was missed before that message, and gives the thread's record, if any. */
  async readBefore(place: Place): Promise<ThreadRecord | undefined> {
    const record = await this.#bookmarks.get(place);
    if (!record && place.thread) this.#writtenEarly.set(threadKey(place), true);
    if (!record || !this.#mayHaveMissed(place, record)) return record;
    // The new message is heard even if the history cannot be had.
    await this.#read(place, record).catch((error: unknown) => this.#failed(place, error));
    return this.#bookmarks.get(place);
  }

  /** From now on, what people write in the thread is for this run. */
  async open(thread: Place, record: Omit<ThreadRecord, "seen">): Promise<void> {
    await this.#bookmarks.open(thread, record);
    void this.#readMissed(thread);
  }

  /** Resolves once all that people have written in a run's threads so far is in its log. */
  async catchUp(run: Pick<RunSummary, "id" | "space">): Promise<void> {
    for (const place of await threadsOf(this.#app, run)) await this.#readMissed(place);
  }

  reconnected(platform: string): void {
    const since = Date.now();
    this.#connectedAt.set(platform, since);
    const readAll = async (): Promise<void> => {
      for await (const place of threadsToRead(this.#app, platform, this.#closing)) {
        if (this.#connectedAt.get(platform) !== since) return;
        await this.#readMissed(place);
      }
    };
    this.#lanes
      .run(platform, () => outlast(this.#closing, readAll))
      .catch((error: unknown) => {
        if (!this.#closing.aborted) this.#app.services.log.error({ err: error }, "Missed messages could not be read");
      });
  }

  /** Never rejects. */
  #readMissed(place: Place): Promise<void> {
    const read = async (): Promise<void> => {
      const record = await this.#bookmarks.get(place);
      if (!record || !this.#mayHaveMissed(place, record)) return;
      if (await this.#app.serves(place.space)) await this.#read(place, record);
    };
    return this.#lanes.run(threadKey(place), read).catch((error: unknown) => this.#failed(place, error));
  }

  #mayHaveMissed(place: Place, record: ThreadRecord): boolean {
    const connectedAt = this.#connectedAt.get(platformOf(place.space)) ?? this.#startedAt;
    const readAt = Math.max(record.readAt, this.#quietAt.get(threadKey(place)) ?? 0);
    return readAt <= connectedAt || this.#writtenEarly.has(threadKey(place)) || isCrowded(record);
  }

  async #read(place: Place, record: ThreadRecord): Promise<void> {
    const readAt = Date.now();
    const { written = [], last } = (await this.#app.surfaceOf(place.space)?.history(place, record.after)) ?? {};
    for (const message of written) {
      await this.#take(message);
      // It may have been given up on, and must then stay unread.
      if (this.#closing.aborted) return;
    }
    if (last) await this.#bookmarks.moveTo(place, last, readAt);
    else this.#quietAt.set(threadKey(place), readAt);
    this.#writtenEarly.delete(threadKey(place));
  }

  #failed(place: Place, error: unknown): void {
    if (this.#closing.aborted) return;
    const { space, thread } = place;
    this.#app.services.log.warn({ space, thread, err: error }, "A thread's missed messages could not be read");
    if (!isTemporary(error)) return;
    this.#unread.set(threadKey(place), place);
    if (!this.#isRetrying) void this.#retry();
  }

  async #retry(): Promise<void> {
    this.#isRetrying = true;
    for (let failures = 1; this.#unread.size > 0; failures++) {
      await sleep(backOff(failures), undefined, { signal: this.#closing }).catch(() => this.#unread.clear());
      for (const [key, place] of [...this.#unread]) {
        this.#unread.delete(key);
        await this.#readMissed(place);
      }
    }
    this.#isRetrying = false;
  }
}
