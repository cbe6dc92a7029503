import { fork } from "node:child_process";
import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, vi } from "vitest";
import { LIMITS, MIB } from "../../src/sandbox/job.ts";
import { queryTables } from "../../src/tools/table/query.ts";
import { folderOf, scratch, signal, textIn } from "../sandbox/support.ts";
import { workbookOf } from "../tables/support.ts";
import { modelsOf } from "./support.ts";

vi.mock("node:child_process", { spy: true });

const FILES = {
  "data/sales.csv": "region;sold\nNorth;12\nSouth;7\nNorth;2,5\nSouth;open\nAll;21,5",
  "book.xlsx": workbookOf({
    Goals: [
      ["region", "goal"],
      ["North", 29],
      ["South", 2],
    ],
    Notes: [["note"], ["=1+1"]],
  }),
};

const query = (sql: string, { folder = folderOf(FILES), limits = LIMITS, ...input } = {}) =>
  queryTables(limits).run({ sql, ...input }, { folder, signal, models: modelsOf() });

it("joins a CSV file and a sheet, and says how it read them", async () => {
  const text = await query(
    `SELECT region, sum(sold) / goal AS share, median(sold) AS middle, round(stdev(sold), 2) AS sd, max("sold as written") AS last
     FROM "data/sales.csv" JOIN "book.xlsx/Goals" USING (region) GROUP BY region; -- by region`,
  );
  expect(text).toContain('region,share,middle,sd,last\nNorth,0.5,7.25,6.72,"2,5"\nSouth,3.5,7,,open');
  expect(text).toContain("row 6 (All, 21,5)");
});

it("refuses a misspelt name, and lists the right ones", async () => {
  await expect(query('SELECT sum("slod") FROM "data/sales.csv"')).rejects.toThrow(/no such column.*"sold" number/s);
  await expect(query("SELECT * FROM sales")).rejects.toThrow(/no such table.*"data\/sales.csv".*"book.xlsx\/Notes"/s);
});

it("shows the first rows of a long result, and saves all of them, with text as text", async () => {
  const folder = folderOf(FILES);
  const sql =
    'WITH n(i) AS (SELECT 1 UNION SELECT i + 1 FROM n WHERE i < 150) SELECT -i AS i, note FROM n, "book.xlsx/Notes"';
  expect(await query(sql, { folder, saveAs: "out" })).toMatch(/^Saved out.csv.\n\[The first 100 of 150 rows/);
  expect(await textIn(folder, "out.csv")).toContain(`-150,"'=1+1"`);
  await expect(query('SELECT 1 FROM "out.csv"', { folder, saveAs: "out.csv" })).rejects.toThrow("would replace it");
});

it("reaches no file", async () => {
  const folder = scratch();
  const [there, made] = [join(folder, "there.txt"), join(folder, "made.db")];
  writeFileSync(there, "words");
  const refusals = {
    [`SELECT readfile('${there}')`]: "no such function",
    [`SELECT writefile('${made}', 'x')`]: "no such function",
    [`VACUUM INTO '${made}'`]: "one SELECT",
    [`SELECT 1; ATTACH '${made}' AS other`]: "one SELECT",
  };
  await Promise.all(
    Object.entries(refusals).map(([sql, cause]) => expect(query(sql, { folder: folderOf() })).rejects.toThrow(cause)),
  );
  expect(existsSync(made)).toBe(false);
});

it.each([
  ["count(*)", { seconds: 2 }, "too much time"],
  ["length(group_concat(zeroblob(1000000)))", { memory: 32 * MIB }, "too much memory"],
  ["i", {}, "over 200,000 rows"],
])("stops an endless query for %s", async (what, caps, cause) => {
  const sql = `WITH n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT ${what} FROM n`;
  await expect(query(sql, { folder: folderOf(), limits: { ...LIMITS, ...caps } })).rejects.toThrow(cause);
});

it("keeps the limits and the queries apart when a process was started ahead", async () => {
  await queryTables().prepare(folderOf(FILES));
  const answers = await Promise.all(["SELECT 41 AS n", "SELECT 42 AS n"].map((sql) => query(sql)));
  expect(answers.map((text) => text.trim().split("\n").at(-1))).toEqual(["41", "42"]);

  await queryTables().prepare(folderOf(FILES));
  const endless = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT count(*) FROM n";
  await expect(query(endless, { limits: { ...LIMITS, seconds: 2 } })).rejects.toThrow("too much time");
});

describe("a table that was read ahead", () => {
  const SUM = 'SELECT sum(sold) FROM "sales.csv"';
  const sales = (last = "2,500") => folderOf({ "sales.csv": `region,sold\nNorth,12\nSouth,"${last}"` });
  const prepared = async (folder) => {
    vi.mocked(fork).mockClear();
    await queryTables().prepare(folder);
    await queryTables().prepare(folder);
    expect(fork).toHaveBeenCalledTimes(1);
    return folder;
  };

  it("is queried in the process that read it, once", async () => {
    const folder = await prepared(sales());
    expect(await query(SUM, { folder })).toMatch(/\n2512$/);
    expect(fork).toHaveBeenCalledTimes(1);
    expect(await query(SUM, { folder })).toMatch(/\n2512$/);
    expect(fork).toHaveBeenCalledTimes(2);
  });

  it("is read anew when the call overrules a guess", async () => {
    expect(await query(SUM, { folder: await prepared(sales()), decimal: "," })).toMatch(/\n14.5$/);
  });

  it("shares no process with another file of its name", async () => {
    const folder = await prepared(sales());
    expect(await query(SUM, { folder: sales("1") })).toMatch(/\n13$/);
    expect(fork).toHaveBeenCalledTimes(2);
    expect(await query(SUM, { folder })).toMatch(/\n2512$/);
    expect(fork).toHaveBeenCalledTimes(2);
  });

  it("is refused with its cause if it cannot be read", async () => {
    const folder = await prepared(folderOf({ "sales.csv": 'region,sold\n"North,12' }));
    await expect(query(SUM, { folder })).rejects.toThrow("opens a quote and never closes it");
  });

  it("is of no more than 1 MB, and a larger one is not even fetched", async () => {
    const folder = folderOf({ "sales.csv": `region,sold\n${"North,1\n".repeat(140_000)}` });
    const read = vi.spyOn(folder, "read");
    await prepared(folder);
    expect(read).not.toHaveBeenCalled();
    expect(await query(SUM, { folder: sales() })).toMatch(/\n2512$/);
    expect(fork).toHaveBeenCalledTimes(1);
  });

  it("is one of at most two", async () => {
    vi.mocked(fork).mockClear();
    const folders = ["1", "2", "3"].map(sales);
    await Promise.all(folders.map((folder) => queryTables().prepare(folder)));
    expect(fork).toHaveBeenCalledTimes(2);
    const answers = await Promise.all(folders.map((folder) => query(SUM, { folder })));
    expect(answers.map((text) => text.split("\n").at(-1))).toEqual(["13", "14", "15"]);
  });
});
