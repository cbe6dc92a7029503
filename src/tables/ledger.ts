import type { Column } from "./columns.ts";
import { cellAt, followsGap, isFigure, isLabel, isYear, type Row } from "./grid.ts";

/** Figures are often rounded one by one, so their total is a little off. It is never allowed more than this share. */
const MOST_ROUNDING = 0.002;
/** A sum of so many amounts, and of so many of their smallest steps, is no chance, whatever the other columns hold. */
const TELLING = { amounts: 3, steps: 100 };
const SAMPLE = 200;

/** A row that has amounts, with a place for each column of amounts. */
export interface Entry {
  row: Row;
  amounts: (number | null)[];
  /** What the row is about: the cells that are no amounts. */
  label: string;
  /** It follows a gap or a heading. */
  startsGroup: boolean;
  /** It closes a block of rows, before a gap or a heading. */
  endsGroup: boolean;
}

/** The running sums of the records above some row. */
export interface Tally {
  count: number;
  sums: number[];
  /** How many amounts other than zero went into each sum. */
  addends: number[];
}

export const NOTHING: Tally = { count: 0, sums: [], addends: [] };

export function plus({ count, sums, addends }: Tally, { amounts }: Entry): Tally {
  return {
    count: count + 1,
    sums: amounts.map((amount, at) => (amount ?? 0) + (sums[at] ?? 0)),
    addends: amounts.map((amount, at) => (amount ? 1 : 0) + (addends[at] ?? 0)),
  };
}

function amountIn(column: Column, row: Row): number | null {
  const value = column.valueOf(cellAt(row, column.index));
  return typeof value === "number" ? value : null;
}

/** Years and row numbers name a record, though 1 and 2 make 3. */
function namesRows(column: Column, sample: readonly Row[]): boolean {
  const cells = sample.map((row) => cellAt(row, column.index)).filter(isFigure);
  const isCounter = cells.every(({ text }, at) => Number(text) === Number(cells[0]?.text) + at);
  return cells.length > 2 && (isCounter || cells.every(isYear));
}

/** The smallest step in which a column is written, such as 0.01. */
function stepOf(column: Column, sample: readonly Row[]): number {
  return 10 ** -Math.max(0, ...sample.map((row) => `${amountIn(column, row)}`.split(".")[1]?.length ?? 0));
}

const fills = (row: Row, column: Column): boolean => column.valueOf(cellAt(row, column.index)) !== null;

/** A table's amounts, and the evidence by which a total is told from a record. */
export class Ledger {
  readonly entries: Entry[] = [];
  readonly #steps: number[];
  /** The columns that say what a row is about. */
  readonly #describing: Column[];
  /** The columns that records fill. */
  readonly #usual: Column[];

  constructor(columns: readonly Column[], rows: readonly Row[]) {
    const sample = rows.slice(0, SAMPLE);
    const numeric = columns.filter(({ type }) => type === "number");
    const summed = numeric.length === 1 ? numeric : numeric.filter((column) => !namesRows(column, sample));
    this.#steps = summed.map((column) => stepOf(column, sample));
    this.#describing = columns.filter((column) => !summed.includes(column));
    const isHeading = (row: Row | undefined): boolean =>
      row !== undefined && summed.every((column) => amountIn(column, row) === null);
    // Unless the table starts with one, a row with no amounts is more likely a record that lacks them.
    const hasHeadings = isHeading(rows[0]);
    for (const [at, row] of rows.entries()) {
      const amounts = summed.map((column) => amountIn(column, row));
      const above = rows[at - 1];
      const startsGroup = followsGap(row, above) || above !== this.entries.at(-1)?.row;
      const below = rows[at + 1];
      const endsGroup = !startsGroup && (followsGap(below ?? row, row) || (hasHeadings && isHeading(below)));
      const label = this.#describing.map(({ index }) => cellAt(row, index).text).join("\t");
      if (amounts.some((amount) => amount !== null)) this.entries.push({ row, amounts, label, startsGroup, endsGroup });
    }
    const records = this.entries.slice(0, -1).slice(0, SAMPLE);
    this.#usual = columns.filter((column) => {
      const share = records.filter(({ row }) => fills(row, column)).length / records.length;
      // Money in and money out take turns, so a column of amounts must be fuller to count.
      return share > (summed.includes(column) ? 0.9 : 0.5);
    });
  }

  /** It lacks what records have, such as a date, or its label is merged across columns. */
  standsOut({ row }: Entry): boolean {
    const isSpread = row.cells.some((cell, at) => cell.isCopy && cell.text === row.cells[at - 1]?.text);
    return isSpread || this.#usual.some((column) => !fills(row, column));
  }

  /** It is dated or numbered, fully described, or one of a series such as Q1, Q2, Q3. */
  looksLikeRecord(entry: Entry, neighbour: Entry | undefined): boolean {
    const cells = this.#describing.map(({ index }) => cellAt(entry.row, index));
    if (cells.some(isFigure)) return true;
    if (this.standsOut(entry)) return false;
    // A subtotal may repeat its group's name beside its own label.
    const repeated = neighbour?.row.cells.map(({ text }) => text) ?? [];
    const labels = cells.filter((cell) => isLabel(cell) && !repeated.includes(cell.text)).length;
    const pattern = (each: Entry): string => each.label.replace(/\d+|^[a-z]$/gi, "#");
    return labels !== 1 || (neighbour !== undefined && pattern(entry) === pattern(neighbour));
  }

  /**
   * Whether a row's amounts are the sums from one tally to another, each of at `least` so many amounts and off by no
   * more than the share `slack`. Some of them may be means or rates instead, and with any slack one sum is enough.
   */
  addsUp(entry: Entry, from: Tally, to: Tally, { least = 2, slack = 0 } = {}): boolean {
    let [matches, misses] = [0, 0];
    for (const [at, amount] of entry.amounts.entries()) {
      if (!amount) continue;
      const sum = (to.sums[at] ?? 0) - (from.sums[at] ?? 0);
      const addends = (to.addends[at] ?? 0) - (from.addends[at] ?? 0);
      const step = this.#steps[at] ?? 1;
      const rounding = Math.min(Math.sqrt(addends - 1) * step, Math.abs(sum) * MOST_ROUNDING) || 0;
      const gap = Math.abs(amount - sum);
      const isExact = gap <= Math.abs(sum) * 1e-12;
      if (isExact && from === NOTHING && addends >= TELLING.amounts && Math.abs(sum) >= TELLING.steps * step)
        return true;
      if (!isExact && gap > Math.max(rounding, Math.abs(sum) * slack)) misses++;
      else if (addends >= least) matches++;
    }
    return matches > misses || (matches > 0 && (slack > 0 || (matches === misses && this.standsOut(entry))));
  }
}
