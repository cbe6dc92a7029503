export const number = (value: number): string => Math.round(value).toLocaleString("en");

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

/** Pads the cells so that the columns line up in a terminal. */
export function inColumns(rows: readonly (readonly string[])[]): string {
  const width = (column: number): number => Math.max(...rows.map((row) => row[column]?.length ?? 0));
  const line = (row: readonly string[]): string => row.map((cell, column) => cell.padEnd(width(column))).join("  ");
  return rows.map((row) => line(row).trimEnd()).join("\n");
}
