export type DecimalMark = "." | ",";

const FORMS: Record<DecimalMark, RegExp> = {
  ".": /^(\d*|[1-9]\d{0,2}(,\d{2})*([, '’]\d{3})+)(\.\d*)?(e[+-]?\d+)?$/i,
  ",": /^(\d*|[1-9]\d{0,2}([. '’]\d{3})+)(,\d*)?(e[+-]?\d+)?$/i,
};

const LONGEST = 60;
const UNITS = /\p{Sc}|%|\b(USD|EUR|GBP|CHF|JPY|CNY)\b/gu;

/** A cell's number, however a spreadsheet shows it: `$1,200.50`, `1.200,5 €`, `(30)`, `12%`. */
export function numberIn(cell: string, mark: DecimalMark): number | undefined {
  if (cell.length > LONGEST) return undefined;
  if (/^-?\d+$/.test(cell)) return Number(cell);
  const bare = cell.normalize("NFKC").replace(UNITS, "").replace(/[−–]/g, "-").trim();
  const negated = /^-(.*)$|^\((.*)\)$|^(.*)-$/.exec(bare)?.slice(1).find(Boolean);
  const digits = (negated ?? bare.replace(/^\+/, "")).trim();
  if (!/\d/.test(digits) || !FORMS[mark].test(digits)) return undefined;
  const value = Number(digits.replace(mark === "." ? /[, '’]/g : /[. '’]/g, "").replace(",", "."));
  return Number.isFinite(value) ? (negated ? -value : value) : undefined;
}

/** The decimal mark with which more of the cells are numbers, if there is one. */
export function markShownBy(cells: readonly string[]): DecimalMark | undefined {
  const telling = cells.filter((cell) => /[.,]/.test(cell));
  const count = (mark: DecimalMark): number => telling.filter((cell) => numberIn(cell, mark) !== undefined).length;
  const lead = count(".") - count(",");
  return lead === 0 ? undefined : lead > 0 ? "." : ",";
}
