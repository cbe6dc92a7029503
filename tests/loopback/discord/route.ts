import type { SentFile } from "./posting.ts";

export interface Request {
  params: Record<string, string>;
  query: URLSearchParams;
  body: unknown;
  files: SentFile[];
}

/** Keyed by method and path as Discord's OpenAPI file spells them. A handler returns the JSON answer, or nothing for 204. */
export type Routes = Record<string, (request: Request) => unknown>;
