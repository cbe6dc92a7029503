import { answerParent } from "../../sandbox/answer-parent.ts";
import { TableDatabase } from "../../tables/database.ts";
import type { ChartReply, ChartRequest } from "./chart.ts";
import { withData } from "./chart-data.ts";
import { drawChart } from "./chart-drawing.ts";

// Vega reads 2024-05-01 as UTC and labels it in local time, which in America is the day before.
process.env.TZ = "UTC";

answerParent(async ({ files, spec, sql, reading }: ChartRequest): Promise<ChartReply> => {
  const database = await TableDatabase.of(files, reading);
  const filled = withData(spec, database, sql);
  const { png, notes } = await drawChart(filled.spec);
  return { png, notes: [...database.notesFor(filled.queries.join("\n")), ...notes] };
});
