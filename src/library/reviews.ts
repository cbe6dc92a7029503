export type Verdict = "approved" | "changed" | "rejected";
export type Reviews = Record<Verdict, number>;

/** The normal quantile for 95% confidence. */
const Z = 1.96;

/**
 * The lower end of Wilson's interval for the share of good reviews, from 0 to 1, so that one approval does not outrank
 * forty out of fifty. A request for changes counts as half an approval.
 */
export function standing({ approved, changed, rejected }: Reviews): number {
  const total = approved + changed + rejected;
  if (approved + changed === 0) return 0;
  const share = (approved + changed / 2) / total;
  const margin = Z * Math.sqrt((share * (1 - share) + Z ** 2 / (4 * total)) / total);
  return (share + Z ** 2 / (2 * total) - margin) / (1 + Z ** 2 / total);
}

/** The best first. An agent that was never reviewed comes before one that was only rejected. */
export function byStanding(a: Reviews, b: Reviews): number {
  return standing(b) - standing(a) || a.rejected - b.rejected;
}
