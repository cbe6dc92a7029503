/** How long to wait after `failures` in a row: twice as long each time, up to a limit. */
export function backOff(failures: number, { firstMs = 500, longestMs = 30_000 } = {}): number {
  return Math.min(firstMs * 2 ** (failures - 1), longestMs);
}
