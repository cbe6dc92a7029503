import { distance } from "fastest-levenshtein";

/**
 * `input`: what was typed or sent. `setup`: the operator's configuration. `denied`: who asked.
 * `outage`: a service that cannot be reached or a store that is full, which may pass by itself.
 */
type ErrorCode = "input" | "setup" | "denied" | "outage";

/** Something a person can fix. The message names the cause and the fix, and is safe to show anywhere. */
export class UserError extends Error {
  override readonly name = "UserError";
  readonly code: ErrorCode;

  constructor(message: string, code: ErrorCode = "input") {
    super(message);
    this.code = code;
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

const LISTED_NAMES = 12;

/** The name that `typed` is most likely a slip for, if any. */
export function nearest(typed: string, known: readonly string[]): string | undefined {
  const wanted = typed.toLowerCase().slice(0, 100);
  const [best] = known
    .map((name) => ({ name, gap: distance(wanted, name.toLowerCase()) }))
    .filter(({ name, gap }) => gap <= Math.max(2, name.length / 3) || name.toLowerCase().includes(wanted))
    .sort((a, b) => a.gap - b.gap);
  return best?.name;
}

/** What to say after "there is no such name": the nearest one, or else the choices. */
export function suggestion(typed: string, known: readonly string[]): string {
  const best = nearest(typed, known);
  if (best) return `Did you mean "${best}"?`;
  if (known.length === 0) return "There are none yet.";
  return `Choose from: ${known.slice(0, LISTED_NAMES).join(", ")}${known.length > LISTED_NAMES ? ", …" : "."}`;
}

export function unknownName(what: string, typed: string, known: readonly string[]): UserError {
  return new UserError(`There is no ${what} called "${typed.slice(0, 100)}". ${suggestion(typed, known)}`);
}
