import { type Logger, pino } from "pino";

export type { Logger };

/** A Discord webhook's address holds its token, and libraries put that address in their errors. */
const WEBHOOK_TOKEN = /(\/(?:webhooks|interactions)\/\d+\/)[\w.-]{20,}/g;
const ADDRESS_PASSWORD = /(\brediss?:\/\/[^\s/:@]*:)[^\s/@]+(?=@)/g;

/** Shorter values are placeholders, such as the `ollama` that a local server takes for a key. */
const SHORTEST_SECRET = 12;

/** The secrets that this process knows, and the way to keep them out of logs, threads and prompts. */
export class Secrets {
  readonly #known = new Set<string>();
  readonly #bySpace = new Map<string, string>();

  add(...values: (string | undefined)[]): void {
    for (const value of values) if (value && value.length >= SHORTEST_SECRET) this.#known.add(value);
  }

  /** Anything can be entered as a key, so a space's own must never change what another space reads. */
  setFor(space: string, key: string | undefined): void {
    if (key && key.length >= SHORTEST_SECRET) this.#bySpace.set(space, key);
  }

  /** Without a `space` the text is for the operator, and loses the keys of all. */
  scrub(text: string, space?: string): string {
    const own = space === undefined ? this.#bySpace.values() : [this.#bySpace.get(space) ?? []].flat();
    let clean = text.replace(WEBHOOK_TOKEN, "$1[secret]").replace(ADDRESS_PASSWORD, "$1[secret]");
    for (const secret of [...this.#known, ...own]) clean = clean.replaceAll(secret, "[secret]");
    return clean;
  }
}

/** JSON lines on standard error, so that standard output stays free for results. */
export function createLogger(level: string, secrets: Secrets): Logger {
  return pino({ level, base: undefined }, { write: (line) => void process.stderr.write(secrets.scrub(line)) });
}
