const FIRST_MS = 500;
const LONGEST_MS = 30_000;

/** How long a queue leaves a run alone after its work has failed `failures` times in a row. */
export function retryDelay(failures: number): number {
  return Math.min(FIRST_MS * 2 ** (failures - 1), LONGEST_MS);
}
