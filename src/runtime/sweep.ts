import { setTimeout as sleep } from "node:timers/promises";
import type { RunPhase, RunSummary } from "../store/store.ts";
import type { Office } from "./command.ts";
import { platformOf } from "./post-office.ts";
import type { Place } from "./surface.ts";

const PAGE = 50;
const BETWEEN_PAGES_MS = 200;
/** A run that ended longer ago is still heard, but only when someone writes while the bot is there. */
const FOLLOW_UP_MS = 3 * 24 * 3_600_000;

export async function threadsOf({ services }: Office, { id, space }: RunSummary): Promise<Place[]> {
  return Object.values((await services.spaces.deliveries.get(space, id))?.threads ?? {});
}

async function* threadsOfRuns(office: Office, platform: string): AsyncGenerator<Place> {
  for (const phase of ["working", "queued", "waiting", "ended"] satisfies RunPhase[]) {
    for (let offset = 0, more = true; more; offset += PAGE) {
      const page = await office.services.store.log.list({ phase, offset, limit: PAGE });
      const wanted = page.filter(({ time }) => phase !== "ended" || time > Date.now() - FOLLOW_UP_MS);
      for (const run of wanted) if (platformOf(run.space) === platform) yield* await threadsOf(office, run);
      more = wanted.length === PAGE;
    }
  }
}

/** The threads where people may have written while the bot was away. They come slowly, so that start-up is not held up. */
export async function* threadsToRead(office: Office, platform: string, closing: AbortSignal): AsyncGenerator<Place> {
  await sleep(0, undefined, { signal: closing });
  let count = 0;
  for await (const place of office.surfaceOf(platform)?.openThreads?.() ?? threadsOfRuns(office, platform)) {
    if (++count % PAGE === 0) await sleep(BETWEEN_PAGES_MS, undefined, { signal: closing });
    closing.throwIfAborted();
    yield place;
  }
}
