import { createRequire } from "node:module";
import { UserError } from "../errors.ts";
import type { Cell, Grid, Row } from "./grid.ts";
import { listed, quoted } from "./notes.ts";
import { numberIn } from "./numbers.ts";

/** `import` would first search all its text for exports, in each process that reads a table. */
const Papa: typeof import("papaparse") = createRequire(import.meta.url)("papaparse");

/** Commas also stand inside cells, so they come last and lose a tie. */
const DELIMITERS = ["\t", ";", "|", ","];
/** No cell ends before its line does. */
const ONE_COLUMN = "\n";
const SAMPLE_CHARACTERS = 100_000;

/** A spreadsheet runs a cell that starts so as a formula, unless an apostrophe stands before it. */
const FORMULA = /^\s*[=+\-@＝＋－＠]|^[\t\r]/;

/**
 * One cell and what ends it. Quotes count only around a whole cell, so `"Big" box` is plain text, which Papa Parse
 * cannot read. Inside them a quote is doubled, or follows a backslash.
 */
function cellPattern(delimiter: string): RegExp {
  const end = `\\u{${delimiter.codePointAt(0)?.toString(16)}}\\n`;
  const doubled = '=?"([^"]*(?:""[^"]*)*)"';
  const backslashed = '"([^"\\\\]*(?:\\\\.[^"\\\\]*)*)"';
  const curly = "[“„]([^“”\\n]*)[”“]";
  return new RegExp(`(?: *(?:${doubled}|${backslashed}|${curly}) *|([^${end}]*))([${end}]|$)`, "uy");
}

function cellOf(written: string): Cell {
  const text = written.replace(/^[\s\u200b]+/, "").trimEnd();
  return { text: text.startsWith("'") && FORMULA.test(text.slice(1)) ? text.slice(1) : text };
}

/** Also the line under a Markdown table's header. */
const isBlank = (cells: Cell[]): boolean => cells.every(({ text }) => /^(:?-{3,}:?)?$/.test(text));

function split(text: string, delimiter: string): { rows: Row[]; unclosed?: number } {
  const pattern = cellPattern(delimiter);
  const rows: Row[] = [];
  let cells: Cell[] = [];
  let line = 1;
  let unclosed: number | undefined;
  for (let match = pattern.exec(text); match; match = match[5] ? pattern.exec(text) : null) {
    const [, doubled, backslashed, curly, plain = "", end] = match;
    if (/^ *"[^"]*$/.test(plain)) unclosed ??= line;
    cells.push(cellOf(doubled?.replaceAll('""', '"') ?? backslashed?.replace(/\\(["\\])/g, "$1") ?? curly ?? plain));
    if (end && end !== "\n") continue;
    if (!isBlank(cells)) rows.push({ line, cells });
    cells = [];
    line++;
  }
  return { rows, unclosed };
}

/** A real delimiter cuts a header and every row below it, and into as many cells. */
function scoreOf(rows: readonly Row[]): number {
  let run = 0;
  let longest = 0;
  const widths = new Map<number, number>();
  for (const { cells } of rows) {
    run = cells.length > 1 ? run + 1 : 0;
    longest = Math.max(longest, run);
    if (run > 0) widths.set(cells.length, (widths.get(cells.length) ?? 0) + 1);
  }
  const cut = rows.filter(({ cells }) => cells.length > 1).length;
  const isScattered = longest < Math.min(2, rows.length) || (longest < cut && cut < rows.length / 2);
  return isScattered ? 0 : longest + Math.max(0, ...widths.values()) / (rows.length + 1);
}

function delimiterOf(text: string): string {
  const sample = text.slice(0, SAMPLE_CHARACTERS);
  const [first = "", ...rest] = sample.split("\n").filter((line) => line.trim());
  const isOneNumber = (line: string): boolean => (numberIn(line, ",") ?? numberIn(line, ".")) !== undefined;
  if (!first.includes(",") && rest.length > 0 && rest.every(isOneNumber)) return ONE_COLUMN;
  const candidates = DELIMITERS.filter((delimiter) => sample.includes(delimiter));
  const scores = candidates.map((delimiter) => scoreOf(split(sample, delimiter).rows));
  const best = Math.max(...scores);
  return best > 0 ? (candidates[scores.indexOf(best)] ?? ONE_COLUMN) : ONE_COLUMN;
}

export function readCsv(whole: string, name: string): Grid {
  const [hint = "", declared] = /^"?sep=(.)"?[,;\t]*\n/iu.exec(whole) ?? [];
  const text = whole
    .slice(hint.length)
    .replace(/^\s*```\w*\n(.*)\n```\s*$/s, "$1")
    // DOS ends a file with Ctrl-Z, and files that were joined keep their byte-order marks.
    .replace(/\cZ\n?$|\ufeff/g, "")
    .normalize();
  const delimiter = declared ?? delimiterOf(text);
  const { rows, unclosed } = split(text, delimiter);
  if (unclosed) throw new UserError(`Row ${unclosed} of ${name} opens a quote and never closes it. Close it.`);
  const damaged = text.includes("\ufffd")
    ? rows.filter((row) => row.cells.some((cell) => cell.text.includes("\ufffd")))
    : [];
  return { name, rows, delimiter, notes: listed("A damaged character shows as \ufffd in", damaged.map(quoted), 3) };
}

/** For a model to read. */
export const csvLines = (rows: unknown[][]): string => Papa.unparse(rows, { newline: "\n" });

/** For a spreadsheet to open: text cannot run as a formula, and the mark tells Excel that it is UTF-8. */
export function csvFile(rows: unknown[][]): Uint8Array {
  return Buffer.from(`\ufeff${Papa.unparse(rows, { escapeFormulae: FORMULA })}\r\n`);
}
