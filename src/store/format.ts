import { createHash } from "node:crypto";
import { UserError } from "../errors.ts";

/** Of the tables in SQLite and the keys in Redis. */
export const STORE_FORMAT = 1;

/** `what` opens the sentence, as in "This backup". */
export function refuseNewer(what: string, found: number, known: number): void {
  if (found <= known) return;
  throw new UserError(
    `${what} has format ${found}, and this version of Conveyer reads only up to format ${known}. Update Conveyer.`,
    "setup",
  );
}

/** libsql cuts text at a NUL, and UTF-8 has no lone surrogates. JSON's escapes carry both, and keep prefixes. */
export function escapeKey(key: string): string {
  return JSON.stringify(key).slice(1, -1);
}

export function unescapeKey(escaped: string): string {
  return JSON.parse(`"${escaped}"`);
}

export function fileHash(bytes: Uint8Array): string {
  return createHash("sha256").update(bytes).digest("hex");
}

/** Checked before anything is added: one NaN would spoil a sum for good. */
export function counterAmounts(amounts: Record<string, number>): [key: string, amount: number][] {
  return Object.entries(amounts).map(([key, amount]) => {
    if (!Number.isFinite(amount)) throw new RangeError(`Cannot add ${amount} to the counter ${key}.`);
    return [escapeKey(key), amount];
  });
}
