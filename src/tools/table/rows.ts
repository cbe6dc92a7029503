import Papa from "papaparse";
import { UserError } from "../../errors.ts";

const DELIMITERS = [",", ";", "\t", "|"];
const SAMPLE_ROWS = 200;
const TOTAL = /^((grand )?total|sum|summe|gesamt|合計|合计|总计|итого):?$/i;

interface Table {
  delimiter: string;
  header: string[];
  rows: string[][];
  /** What was left out, so that no guess is silent. */
  notes: string[];
}

const filled = (row: string[]): number => row.filter((cell) => cell.trim()).length;

/** Papa Parse's own guess is misled by a title line and by decimal commas. */
function delimiterOf(text: string): string {
  const scores = DELIMITERS.map((delimiter) => {
    const { data } = Papa.parse<string[]>(text, { delimiter, preview: SAMPLE_ROWS, skipEmptyLines: "greedy" });
    // A real delimiter cuts the header into as many cells as the rows below it.
    const [header = [], ...rows] = data.slice(
      Math.max(
        0,
        data.findIndex((row) => row.length > 1),
      ),
    );
    if (header.length < 2 || (data[0] !== header && header.some((cell) => /^\W*\d/.test(cell)))) return 0;
    const widths = [header, ...rows].map((row) => row.length).filter((width) => width > 1);
    const alike = Math.max(...widths.map((width) => widths.filter((other) => other === width).length));
    // Commas also stand inside cells, so they lose a tie.
    return alike + (delimiter === "," ? 0 : 0.5);
  });
  const best = Math.max(...scores);
  return best > 1.5 ? (DELIMITERS[scores.indexOf(best)] ?? ",") : ",";
}

/** A table as spreadsheets save it: with any delimiter, a title above, empty rows and a total below. */
export function readTable(whole: string, name: string): Table {
  const [hint = "", declared] = /^"?sep=(.)"?\n/i.exec(whole) ?? [];
  const text = whole
    .slice(hint.length)
    .replace(/^```\w*\n(.*)\n```\s*$/s, "$1")
    .normalize();
  const delimiter = declared ?? delimiterOf(text);
  const { data, errors } = Papa.parse<string[]>(text, { delimiter });
  const unclosed = errors.find(({ code }) => code === "MissingQuotes");
  if (unclosed) throw new UserError(`Row ${(unclosed.row ?? 0) + 1} of ${name} opens a quote and never closes it.`);

  const all = data.filter((row) => filled(row) > 0).map((row) => row.map((cell) => cell.trim()));
  const widths = all
    .slice(0, SAMPLE_ROWS)
    .map(filled)
    .sort((a, b) => a - b);
  const usual = widths[Math.floor(widths.length / 2)] ?? 0;
  const isTitle = (row: string[]): boolean =>
    /^#\s/.test(row[0] ?? "") || filled(row) * 2 < usual || (usual > 1 && filled(row) === 1 && row[0] !== "");
  const start = all.findIndex((row) => !isTitle(row));
  const [header, ...rows] = all.slice(start);
  if (!header || rows.length === 0)
    throw new UserError(`${name} holds no table. It needs a header and a row below it.`);

  const notes = start > 0 ? [`Left out ${start} title row(s) above the header.`] : [];
  const wide = rows.findIndex((row) => filled(row.slice(header.length)) > 0);
  if (wide >= 0) {
    throw new UserError(
      `Row ${wide + 1} below the header of ${name} has more cells than the header. Put quotes around cells that hold ${JSON.stringify(delimiter)}.`,
    );
  }
  if (rows.length > 1 && TOTAL.test(rows.at(-1)?.find(Boolean) ?? "")) {
    rows.pop();
    notes.push("Left out the last row, which is a total.");
  }
  return { delimiter, header, rows, notes };
}
