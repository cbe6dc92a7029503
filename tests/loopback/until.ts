import { setTimeout as sleep } from "node:timers/promises";

const WAIT_MS = 30_000;

/** Resolves with the first truthy value that `look` gives. If there is none, the latest violations often say why. */
export async function until<T>(look: () => T, violations: unknown[]) {
  for (const deadline = Date.now() + WAIT_MS; Date.now() < deadline; await sleep(10)) {
    const found = look();
    if (found) return found as NonNullable<T>;
  }
  throw new Error(`Never true: ${look}\nViolations: ${JSON.stringify(violations.slice(-5))}`);
}
