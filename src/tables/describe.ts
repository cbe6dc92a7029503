import type { NamedFile } from "../attachments/kind.ts";
import { decodeText } from "../department/files/decode.ts";
import { UserError } from "../errors.ts";
import { csvLines, readCsv } from "./csv.ts";
import { isWorkbook } from "./detect.ts";
import { filled, followsGap, type Grid, type Row } from "./grid.ts";
import { columnList, headline, profileOf } from "./profile.ts";
import { readGrids, type Table, tablesIn } from "./table.ts";

/** A sheet up to either size is shown whole. Few long rows are more likely texts to read than figures to add. */
const SMALL = { characters: 6000, rows: 50 };

export interface TableText {
  /** Every row. */
  text: string;
  /** What agents read in its place, if a table is large. */
  profile?: string;
}

const bracketed = (lines: string[]): string[] => lines.map((line) => `[${line}]`);

/** A title that is merged across the sheet is written once. */
function textsOf(row: Row): string[] {
  const isTitle = filled(row) === 1;
  return row.cells.map(({ text, isCopy }, at) => (isTitle && isCopy && text === row.cells[at - 1]?.text ? "" : text));
}

function sheetText({ name, rows, notes }: Grid): string {
  const lines = rows.flatMap((row, at) => [...(followsGap(row, rows[at - 1]) ? [""] : []), csvLines([textsOf(row)])]);
  return [...bracketed([`Sheet ${name}`, ...notes]), ...lines].join("\n");
}

function howItWasRead(table: Table): string[] {
  return bracketed([[headline(table), ...columnList(table.columns)].join(" "), ...table.notes]);
}

/** `written` is every cell, so a wrong guess about the tables in it loses nothing. */
function described(grid: Grid, written: string): TableText {
  const tables = tablesIn(grid);
  const text = [written, ...tables.flatMap(howItWasRead)].join("\n");
  const isSmall = written.length <= SMALL.characters || grid.rows.length <= SMALL.rows;
  if (isSmall || tables.length === 0) return { text };
  const notice = `A profile of ${grid.name}, not its rows. Compute from it with query_tables, or read it with read_file.`;
  return { text, profile: [...bracketed([notice, ...grid.notes]), tables.map(profileOf).join("\n\n")].join("\n") };
}

export function describeCsv(text: string, name: string): TableText {
  const written = text.trimEnd();
  try {
    return described(readCsv(written, name), written);
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    return { text: `[It is given as text, and tools cannot compute from it. ${error.message}]\n${written}` };
  }
}

export async function describeTables(file: NamedFile): Promise<TableText> {
  if (!isWorkbook(file)) return describeCsv(decodeText(file.bytes, file.name), file.name);
  const sheets = (await readGrids(file)).map((grid) => described(grid, sheetText(grid)));
  if (sheets.length === 0)
    throw new UserError(`${file.name} has no cell with a value. If it holds pictures, send those.`);
  const text = sheets.map((sheet) => sheet.text).join("\n\n");
  if (!sheets.some(({ profile }) => profile)) return { text };
  return { text, profile: sheets.map((sheet) => sheet.profile ?? sheet.text).join("\n\n") };
}
