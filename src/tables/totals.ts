import type { Column } from "./columns.ts";
import type { Row } from "./grid.ts";
import { type Entry, Ledger, NOTHING, plus, type Tally } from "./ledger.ts";

/** How many earlier subtotals and gaps a total may reach back to, besides the top. */
const MOST_STARTS = 30;
/** A closing total may have a few rows after it, such as a mean, if too many stand before it for chance. */
const LEAST_BEFORE = 5;
const MOST_AFTER = 3;
/** A last row this close to the sum may be a total that is out of date. */
const NEAR = 0.1;
/** Smaller amounts too often fall into groups by chance. */
const LEAST_TELLING = 20;
/** How often a pivot table may repeat each amount, in its rows and their subtotals. */
const LEVELS = [2, 3, 4];

export interface Totals {
  totals: Set<Row>;
  /** Rows that may be totals or records. They stay in the table. */
  doubtful: Row[];
}

interface Findings {
  totals: Set<Entry>;
  suspects: Set<Entry>;
}

const hasSumFormula = ({ row }: Entry): boolean => row.cells.some(({ isSum }) => isSum);

/** Goes down the table. A row that is the sum of a group above it is a total if `isTrusted`, and else a suspect. */
function scan(ledger: Ledger, isTrusted: (entry: Entry, at: number) => boolean): Findings {
  const found: Findings = { totals: new Set(), suspects: new Set() };
  const labels = new Set<string>();
  let tally = NOTHING;
  let starts: Tally[] = [];
  for (const [at, entry] of ledger.entries.entries()) {
    const standsOut = ledger.standsOut(entry);
    // A group of one has a total too, but only among other totals can it be told from a repeated amount.
    const least = found.totals.size > 0 || standsOut ? 1 : 2;
    const isSum = [NOTHING, ...starts].some((from) => ledger.addsUp(entry, from, tally, { least }));
    const isRecordAgain = !standsOut && labels.has(entry.label);
    const isSuspect = isSum && !isRecordAgain && !ledger.looksLikeRecord(entry, ledger.entries[at - 1]);
    const isTotal = isSuspect && (isTrusted(entry, at) || hasSumFormula(entry));
    if (isTotal || entry.startsGroup) starts = [tally, ...starts].slice(0, MOST_STARTS);
    if (isTotal) {
      found.totals.add(entry);
      continue;
    }
    if (isSuspect) found.suspects.add(entry);
    tally = plus(tally, entry);
    labels.add(entry.label);
  }
  return found;
}

/** The tally of the records other than `entry`. */
function tallyBeside(entry: Entry, { entries }: Ledger, { totals }: Findings): Tally {
  return entries.filter((each) => each !== entry && !totals.has(each)).reduce(plus, NOTHING);
}

/** Statistical tables often start with the whole, and then give its parts. */
function judgeFirst(first: Entry, ledger: Ledger, found: Findings): void {
  const below = tallyBeside(first, ledger, found);
  if (!ledger.addsUp(first, NOTHING, below) || ledger.looksLikeRecord(first, ledger.entries[1])) return;
  (below.count > 2 || ledger.standsOut(first) ? found.totals : found.suspects).add(first);
}

/** The first row of each group, if the rows fall into groups that each start with their own sum. */
function groupHeads(entries: readonly Entry[], ledger: Ledger): Entry[] {
  const heads: Entry[] = [];
  let head: Entry | undefined;
  let tally = NOTHING;
  for (const entry of entries) {
    if (head) {
      tally = plus(tally, entry);
      if (ledger.addsUp(head, NOTHING, tally, { least: 1 })) head = undefined;
    } else if (entry.amounts.some(Boolean)) {
      [head, tally] = [entry, NOTHING];
      heads.push(entry);
    }
  }
  return head || heads.length < 2 ? [] : heads;
}

/** A pivot table puts each group's total above it, and may close with the total of those. */
function totalsAbove(last: Entry, ledger: Ledger): Entry[] {
  const { entries } = ledger;
  const closed = groupHeads(entries.slice(0, -1), ledger);
  const isClosed =
    ledger.addsUp(last, NOTHING, closed.reduce(plus, NOTHING)) && !ledger.looksLikeRecord(last, undefined);
  // Groups of one are only repeated amounts.
  if (isClosed && entries.length - 1 > closed.length * 2) return [...closed, last];
  const heads = groupHeads(entries, ledger);
  const areRecords = heads.some((head) => ledger.looksLikeRecord(head, entries[1]));
  const areSmall = heads.every(({ amounts }) => amounts.every((amount) => Math.abs(amount ?? 0) < LEAST_TELLING));
  return areRecords || areSmall || entries.length < heads.length * 3 ? [] : heads;
}

/** A closing row that is not the sum may be a mean, a balance, or a total that misses some rows. */
function judgeLast(last: Entry, ledger: Ledger, found: Findings): void {
  const previous = ledger.entries.at(-2);
  const above = tallyBeside(last, ledger, found);
  const divided = (by: number): Tally => ({ ...above, sums: above.sums.map((sum) => sum / by) });
  const followsTotal = previous !== undefined && found.totals.has(previous);
  const isSummary = hasSumFormula(last) || (followsTotal && ledger.addsUp(last, NOTHING, divided(above.count)));
  const isRecord = ledger.looksLikeRecord(last, previous);
  if (isSummary && !isRecord) found.totals.add(last);
  const isNearSum = ledger.addsUp(last, NOTHING, above, { slack: isRecord ? 0 : NEAR });
  // Each level of subtotals that was not found counts every amount once more.
  const sumsOneLevel = LEVELS.some(
    (levels) => above.count > levels * 2 && ledger.addsUp(last, NOTHING, divided(levels)),
  );
  if (isNearSum || (!isRecord && (followsTotal || sumsOneLevel || ledger.standsOut(last)))) found.suspects.add(last);
}

/** Finds totals and subtotals by arithmetic, so that it works in any language. */
export function findTotals(columns: readonly Column[], rows: readonly Row[]): Totals {
  const ledger = new Ledger(columns, rows);
  const [first, ...rest] = ledger.entries;
  const last = rest.at(-1);
  if (!first || !last) return { totals: new Set(), doubtful: [] };

  // Sums occur by chance too, but hardly so that they account for every row down to the last.
  let found = scan(ledger, () => true);
  if (!found.totals.has(last)) {
    const above = totalsAbove(last, ledger);
    if (above.length > 0) return { totals: new Set(above.map(({ row }) => row)), doubtful: [] };
    const isClosing = (at: number): boolean => at >= Math.max(LEAST_BEFORE, rest.length - MOST_AFTER);
    found = scan(ledger, (entry, at) => entry === last || entry.endsGroup || ledger.standsOut(entry) || isClosing(at));
  }
  judgeFirst(first, ledger, found);
  judgeLast(last, ledger, found);
  return {
    totals: new Set([...found.totals].map(({ row }) => row)),
    doubtful: [...found.suspects].filter((entry) => !found.totals.has(entry)).map(({ row }) => row),
  };
}
