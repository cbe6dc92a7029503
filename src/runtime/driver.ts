import { randomUUID } from "node:crypto";
import type { Effect, RunEvent } from "../pipeline/events.ts";
import type { Run } from "../pipeline/state.ts";
import { Backlog } from "./backlog.ts";
import { Bell } from "./bell.ts";
import { perform } from "./effects.ts";
import { Journal } from "./journal.ts";
import type { Services } from "./services.ts";

/** The effects that a run has out, and the results that have come back but are not yet stored. */
class Flight {
  readonly #out = new Map<string, { effect: Effect; controller: AbortController }>();
  readonly landed: { key: string; event: RunEvent }[] = [];
  readonly #services: Services;
  readonly #bell: Bell;

  constructor(services: Services, bell: Bell) {
    this.#services = services;
    this.#bell = bell;
  }

  get isBusy(): boolean {
    return [...this.#out.values()].some(({ effect }) => effect.type !== "alarm");
  }

  start(run: Run, effects: readonly Effect[]): void {
    for (const effect of effects.filter(({ key }) => !this.#out.has(key))) {
      const controller = new AbortController();
      this.#out.set(effect.key, { effect, controller });
      void perform(this.#services, run, effect, controller.signal).then((event) => {
        if (!event) return;
        // A cancelled effect's key may be wanted again, by a later call.
        this.landed.push({ key: controller.signal.aborted ? "" : effect.key, event });
        this.#bell.ring();
      });
    }
  }

  keepOnly(wanted: readonly Effect[]): void {
    const keys = new Set(wanted.map(({ key }) => key));
    for (const [key, { controller }] of this.#out) {
      if (keys.has(key)) continue;
      controller.abort();
      this.#out.delete(key);
    }
  }

  /** Stores the first result. One that is no longer wanted is kept only as spending. */
  async store(record: (events: RunEvent[]) => Promise<boolean>): Promise<void> {
    const [first] = this.landed;
    if (!first) return;
    const { key, event } = first;
    const events = this.#out.has(key) ? [event] : asSpending(event);
    if (events.length > 0 && !(await record(events))) return;
    this.landed.shift();
    this.#out.delete(key);
  }
}

function asSpending(event: RunEvent): RunEvent[] {
  const usage = "usage" in event ? event.usage : undefined;
  return usage ? [{ type: "spent", at: "", agent: "agent" in event ? event.agent : "Compression", usage }] : [];
}

const BACKLOG_POLL_MS = 250;

/** Works on a run until it ends, waits for a person or is taken over. Once `draining` fires, it starts nothing new. */
export async function drive(services: Services, id: string, draining: AbortSignal): Promise<void> {
  const journal = await Journal.open(services, id);
  const worker = randomUUID();
  do {
    if (journal?.phase !== "working" || draining.aborted) return;
  } while (!(await journal.append([{ type: "claimed", at: "", worker }])));

  const bell = new Bell();
  const flight = new Flight(services, bell);
  const backlog = new Backlog(services, journal.run);
  const record = async (events: RunEvent[]): Promise<boolean> => {
    const written = await journal.advance(events);
    if (written) backlog.note(journal.run, written);
    return written !== undefined;
  };
  const stopListening = services.changes.on(id, bell.ring);
  draining.addEventListener("abort", bell.ring);
  try {
    while (journal.run.worker === worker) {
      const { events, effects } = journal.next;
      if (events.length > 0) {
        await record([]);
        continue;
      }
      flight.keepOnly(effects);
      if (flight.landed.length > 0) {
        await flight.store(record);
        continue;
      }
      const halted = journal.run.paused || draining.aborted;
      if (effects.length === 0 || (halted && !flight.isBusy)) return;
      const ahead = !halted && (await backlog.isTooLong());
      if (!halted && !ahead) flight.start(journal.run, effects);
      await bell.wait(ahead ? BACKLOG_POLL_MS : undefined);
      // An erased run's log says nothing more, not even that it has stopped.
      if (flight.landed.length === 0 && !(await services.store.log.summary(id))) return;
      await journal.catchUp();
    }
  } finally {
    flight.keepOnly([]);
    stopListening();
    draining.removeEventListener("abort", bell.ring);
  }
}
