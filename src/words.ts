/** Not with `Intl`, which takes 15 ms to load in each process that reads a file. */
export const number = (value: number): string => String(Math.round(value)).replace(/\B(?=(\d{3})+$)/g, ",");

/** A number such as 150.000, which is 150 to some and 150,000 to others. */
export const POINT_FOR_THOUSANDS = /^[1-9]\d{0,2}\.\d{3}$/;

export function duration(ms: number): string {
  const seconds = Math.round(ms / 1000);
  return seconds < 60 ? `${seconds} s` : `${Math.floor(seconds / 60)} min ${seconds % 60} s`;
}

export function cost(amount: number | null): string {
  return amount === null ? "unknown" : `$${amount.toFixed(amount < 1 ? 4 : 2)}`;
}

export function shorten(text: string, length: number): string {
  const chars = [...text.slice(0, length * 2 + 2)];
  return chars.length > length
    ? `${chars
        .slice(0, length - 1)
        .join("")
        .trimEnd()}…`
    : text;
}

export function oneLine(text: string, length: number): string {
  return shorten(text.trim().replace(/\s+/g, " "), length);
}

export const withFullStop = (text: string): string => text.replace(/[^.?]$/, "$&.");

/** More backticks than any run of them in `text`, so that it cannot break out. */
function ticksAround(text: string, least: number): string {
  return "`".repeat((text.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length + 1), least));
}

export function codeBlock(text: string, language = ""): string {
  const fence = ticksAround(text, 3);
  return `${fence}${language}\n${text}\n${fence}`;
}

export function code(text: string, length = 300): string {
  const line = oneLine(text, length) || " ";
  const ticks = ticksAround(line, 1);
  return ticks.length > 1 ? `${ticks} ${line} ${ticks}` : `\`${line}\``;
}

export function table(head: readonly string[], rows: readonly (readonly string[])[]): string {
  const row = (cells: readonly string[]): string =>
    `| ${cells.map((cell) => oneLine(cell, 200).replaceAll("|", "\\|")).join(" | ")} |`;
  return [row(head), row(head.map(() => "---")), ...rows.map(row)].join("\n");
}

/** Words from a model or a file must not move the cursor, retitle the window or write to the clipboard. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, "");
}

/** One long cell must not pad every other row to its length. */
const WIDEST_COLUMN = 100;

/** Pads the cells so that the columns line up in a terminal. */
export function inColumns(rows: readonly (readonly string[])[]): string {
  const widths: number[] = [];
  for (const row of rows) {
    for (const [column, { length }] of row.entries()) {
      if (length <= WIDEST_COLUMN) widths[column] = Math.max(widths[column] ?? 0, length);
    }
  }
  const line = (row: readonly string[]): string =>
    row.map((cell, column) => cell.padEnd(widths[column] ?? 0)).join("  ");
  return rows.map((row) => line(row).trimEnd()).join("\n");
}

/** Scripts that put no space between words. */
const UNSPACED = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}]/u;

export function wordCount(text: string): number {
  let count = 0;
  let segmenter: Intl.Segmenter | undefined;
  // The segmenter slows down on a long string, so it gets only the stretches that need it.
  for (const [stretch] of text.matchAll(/\S{1,500}/g)) {
    if (UNSPACED.test(stretch)) {
      segmenter ??= new Intl.Segmenter(undefined, { granularity: "word" });
      count += [...segmenter.segment(stretch)].filter(({ isWordLike }) => isWordLike).length;
    } else if (/[\p{L}\p{N}]/u.test(stretch)) count++;
  }
  return count;
}
