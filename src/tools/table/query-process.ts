import { isDeepStrictEqual } from "node:util";
import { answerParent } from "../../sandbox/answer-parent.ts";
import { csvFile, csvLines } from "../../tables/csv.ts";
import { TableDatabase } from "../../tables/database.ts";
import { number } from "../../words.ts";
import type { QueryReply, QueryRequest } from "./query.ts";

const SHOWN_ROWS = 100;

type Source = Pick<QueryRequest, "files" | "reading">;

/** Left by the rehearsal, if there was one. */
let opened: { source: Source; database: TableDatabase } | undefined;

async function open(source: Source): Promise<TableDatabase> {
  if (!opened || !isDeepStrictEqual(opened.source, source)) {
    opened = { source, database: await TableDatabase.of(source.files, source.reading) };
  }
  return opened.database;
}

answerParent(async ({ files, sql, reading, wantsFile }: QueryRequest): Promise<QueryReply> => {
  const database = await open({ files, reading });
  const { columns, rows } = database.query(sql);
  const count =
    rows.length > SHOWN_ROWS
      ? `[The first ${SHOWN_ROWS} of ${number(rows.length)} rows. For others, add OFFSET.]`
      : `[${rows.length} row(s)]`;
  // The notes come first, since a long result is cut at its end.
  const text = [...database.notesFor(sql), count, csvLines([columns, ...rows.slice(0, SHOWN_ROWS)])].join("\n");
  return { text, csv: wantsFile ? csvFile([columns, ...rows]) : undefined };
});
