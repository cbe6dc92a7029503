import { oneLine } from "../../words.ts";

export interface Hit {
  title: string;
  url: string;
  snippet: string;
}

/** The web as tools and retrieval see it. Both reject with a `UserError`, or with the signal's reason. */
export interface Web {
  fetchText(url: string, signal: AbortSignal): Promise<string>;
  /** Missing where no search engine is configured. */
  search?(query: string, signal: AbortSignal): Promise<Hit[]>;
}

export function listHits(hits: readonly Hit[]): string {
  const entries = hits.map(({ title, url, snippet }) =>
    `${oneLine(title, 200)}\n${url}\n${oneLine(snippet, 1800)}`.trim(),
  );
  return entries.join("\n\n") || "Nothing was found. Try fewer or other words.";
}
