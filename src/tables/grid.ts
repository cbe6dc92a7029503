import { isDate } from "./dates.ts";
import { numberIn } from "./numbers.ts";

export interface Cell {
  text: string;
  /** What a workbook stores, where that is a number. */
  number?: number;
  /** What a workbook's format shows beside that number, such as `kg`. */
  unit?: string;
  /** It lies under a merged cell, whose text it repeats. */
  isCopy?: boolean;
  /** Its formula adds up cells above it. */
  isSum?: boolean;
}

export interface Row {
  /** From 1, as a spreadsheet numbers it. */
  line: number;
  cells: Cell[];
}

/** A CSV file or a sheet, before anything is known of its headers and types. Empty rows are left out. */
export interface Grid {
  name: string;
  rows: Row[];
  /** Only a text file has one. */
  delimiter?: string;
  notes: string[];
}

export const EMPTY: Cell = { text: "" };

const MISSING = /^(|-+|–|—|n\/?a|#n\/a|nan|null|none|\\N)$/i;

export const cellAt = (row: Row, column: number): Cell => row.cells[column] ?? EMPTY;

export const isMissing = ({ text }: Cell): boolean => MISSING.test(text);

export function isNumber({ text, number }: Cell): boolean {
  return (number ?? numberIn(text, ".") ?? numberIn(text, ",")) !== undefined;
}

/** A number or a date, which a header seldom is. */
export const isFigure = (cell: Cell): boolean => isNumber(cell) || isDate(cell.text);

export const isLabel = (cell: Cell): boolean => !isMissing(cell) && !isFigure(cell);

export const isYear = ({ text }: Cell): boolean => /^(19|20)\d\d$/.test(text);

/** How many cells were written in. */
export const filled = ({ cells }: Row): number => cells.filter(({ text, isCopy }) => text && !isCopy).length;

export const followsGap = (row: Row, above: Row | undefined): boolean => row.line > (above?.line ?? row.line) + 1;

export function isSameRow(row: Row, other: Row): boolean {
  return row.cells.every(({ text }, at) => text === cellAt(other, at).text) && filled(row) === filled(other);
}

export const widthOf = (rows: readonly Row[]): number =>
  rows.reduce((most, { cells }) => Math.max(most, cells.length), 0);

/** The places of the columns that hold anything. */
export function columnsOf(rows: readonly Row[]): number[] {
  const used = new Set<number>();
  for (const { cells } of rows) {
    for (let at = 0; at < cells.length; at++) if (cells[at]?.text) used.add(at);
  }
  return [...used].sort((a, b) => a - b);
}
