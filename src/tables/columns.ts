import { number, oneLine } from "../words.ts";
import { type DateOrder, dateIn, isDate, ordersShownBy } from "./dates.ts";
import { type Cell, cellAt, columnsOf, isMissing, isNumber, type Row } from "./grid.ts";
import { type DecimalMark, isCode, markShownBy, numberIn, rounded, unitIn } from "./numbers.ts";

const SAMPLE = 1000;
/** Such as `12 kg`, `$1.2M` or `7:30`. */
const MEASURE = /^[\p{Sc}-]?\d[\d.,]*( ?\p{L}{1,3}|(:\d\d){1,2})$/u;

export type Value = number | string | null;

export interface Column {
  name: string;
  /** Its place among a row's cells. */
  index: number;
  type: "number" | "date" | "text";
  /** A cell that does not fit the type is null. */
  valueOf(cell: Cell): Value;
  /** What was guessed. */
  notes: string[];
}

/** How a file writes numbers and dates, where it is known. */
export interface Habits {
  decimal?: DecimalMark;
  dates?: DateOrder;
}

type Typed = Pick<Column, "type" | "valueOf" | "notes">;

const asText = (notes: string[] = []): Typed => ({ type: "text", valueOf: ({ text }) => text || null, notes });

function unitNotes(cells: readonly Cell[]): string[] {
  const unitOf = ({ text, unit }: Cell): string | undefined =>
    unit ?? (/^[\d.,-]+$/.test(text) ? undefined : unitIn(text));
  const units = [...new Set(cells.flatMap((cell) => unitOf(cell) ?? []))];
  if (units.length > 1) return [`it mixes ${units.join(" and ")}, so its sum means nothing`];
  if (units[0] !== "%") return units.map((unit) => `in ${unit}`);
  return [`12% counts as ${cells.some((cell) => cell.number !== undefined) ? 0.12 : 12}`];
}

/** A date that has lost its format is a count of days, which for 2009 to 2036 has five digits and starts with 4. */
function serialNotes(cells: readonly Cell[]): string[] {
  const mayBeDays = cells.every(({ text }) => /^4\d{4}(\.\d+)?$/.test(text));
  return mayBeDays ? ["if these are a spreadsheet's dates, SQL reads them as date('1899-12-30', n || ' days')"] : [];
}

function asNumbers(cells: readonly Cell[], given: DecimalMark | undefined, usual: DecimalMark): Typed {
  const written = cells.filter((cell) => cell.number === undefined).map(({ text }) => text);
  const known = given ?? markShownBy(written);
  const mark = known ?? usual;
  const doubtful = known ? undefined : written.find((text) => /[.,]/.test(text));
  const guess = doubtful ? [`${doubtful} was read as ${numberIn(doubtful, mark)}. If it is not, set decimal`] : [];
  // A workbook stores 12% as 0.12, so one that was typed as text among those must count the same.
  const storesShares = cells.some((cell) => cell.number !== undefined && cell.text.endsWith("%"));
  const typed = (text: string): Value => {
    const value = numberIn(text, mark) ?? null;
    return value && storesShares && text.includes("%") ? rounded(value / 100) : value;
  };
  return {
    type: "number",
    valueOf: (cell) => cell.number ?? typed(cell.text),
    notes: [...guess, ...unitNotes(cells), ...serialNotes(cells)],
  };
}

function asDates(texts: readonly string[], given: DateOrder | undefined, usual: DateOrder | undefined): Typed {
  const shown = given ? [given] : ordersShownBy(texts);
  const order = shown.length > 1 ? undefined : (shown[0] ?? usual);
  const doubtful = order ? undefined : texts.find((text) => dateIn(text, "day-first") !== dateIn(text, "month-first"));
  if (doubtful) {
    const doubt =
      shown.length > 1
        ? "some dates are day-first and some month-first"
        : `${doubtful} may be day-first or month-first`;
    return asText([`${doubt}, so it is left as text. To have dates, set dates`]);
  }
  const dates = new Map(texts.map((text) => [text, dateIn(text, order ?? "day-first")]));
  const read = (text: string): Value => dates.get(text) ?? null;
  const example = texts.find((text) => !/^\d{4}-/.test(text) && read(text));
  return {
    type: "date",
    valueOf: ({ text }) => read(text),
    notes: example ? [`${example} was read as ${read(example)}`] : [],
  };
}

/** Stops as soon as the rest cannot change the answer. */
function fitsMost(cells: readonly Cell[], fits: (cell: Cell) => boolean): boolean {
  let lead = 0;
  let left = cells.length;
  for (const cell of cells) {
    lead += fits(cell) ? 1 : -1;
    if (Math.abs(lead) > --left) break;
  }
  return lead > 0;
}

function typeOf(cells: readonly Cell[], given: Habits, usual: Habits): Typed {
  const present = cells.filter((cell) => !isMissing(cell));
  const spread = present.filter((_, at) => at % Math.ceil(present.length / SAMPLE) === 0);
  const isMostly = (fits: (cell: Cell) => boolean): boolean => fitsMost(spread, fits);
  if (present.some((cell) => cell.number === undefined && isCode(cell.text))) return asText();
  if (isMostly(isNumber)) return asNumbers(present.filter(isNumber), given.decimal, usual.decimal ?? ".");
  if (isMostly(({ text }) => MEASURE.test(text))) {
    return asText([`it is text, so SQL's sum() would add only the digits that each cell starts with`]);
  }
  if (!isMostly(({ text }) => isDate(text))) return asText();
  return asDates([...new Set(present.map(({ text }) => text))], given.dates, usual.dates);
}

/** A group's name stands over its first column, and holds for those that follow until the next. */
function titleOf(header: readonly Row[], index: number): string {
  const parts = header.map((row, at) => {
    const isGroup = at < header.length - 1 && header.slice(at + 1).some((below) => cellAt(below, index).text);
    return (isGroup ? row.cells.slice(0, index + 1).findLast(({ text }) => text) : row.cells[index])?.text ?? "";
  });
  return oneLine([...new Set(parts)].filter((part) => part !== "-").join(" "), 200);
}

/** The columns that have a name or a value. A column that does not show its own habits has those of the rest. */
export function typedColumns(
  header: readonly Row[],
  body: readonly Row[],
  given: Habits,
  delimiter?: string,
): Column[] {
  const sample = body
    .slice(0, SAMPLE)
    .flatMap(({ cells }) => cells.flatMap((cell) => (cell.number === undefined ? cell.text : [])));
  const orders = ordersShownBy(sample);
  const usual: Habits = {
    // Spreadsheets save with semicolons where the comma is the decimal mark.
    decimal: markShownBy(sample) ?? (delimiter === ";" ? "," : "."),
    dates: orders.length === 1 ? orders[0] : undefined,
  };
  const columns: Column[] = [];
  const taken = new Set<string>();
  for (const index of columnsOf([...header, ...body])) {
    const title = titleOf(header, index);
    const cells = body.map((row) => cellAt(row, index));
    const wanted = title || `column ${columns.length + 1}`;
    let name = wanted;
    for (let n = 2; taken.has(name.toLowerCase()); n++) name = `${wanted} ${n}`;
    taken.add(name.toLowerCase());
    columns.push({ name, index, ...typeOf(cells, given, usual) });
  }
  return columns;
}

/** The cells that hold something other than their column's type. */
export function misfits(column: Column, rows: readonly Row[]): Cell[] {
  if (column.type === "text") return [];
  return rows
    .map((row) => cellAt(row, column.index))
    .filter((cell) => !isMissing(cell) && column.valueOf(cell) === null);
}

export function columnNotes(column: Column, rows: readonly Row[]): string[] {
  const odd = misfits(column, rows);
  const notes = [...column.notes];
  if (odd[0]) {
    notes.push(
      `${number(odd.length)} cell(s) such as "${oneLine(odd[0].text, 40)}" are not ${column.type}s, and count as missing`,
    );
  }
  return notes.map((note) => `${column.name}: ${note}.`);
}
