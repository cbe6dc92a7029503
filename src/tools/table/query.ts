import { z } from "zod";
import type { NamedFile } from "../../attachments/kind.ts";
import { UserError } from "../../errors.ts";
import { isTableName } from "../../file-names.ts";
import { saveFile } from "../../sandbox/files.ts";
import type { Folder } from "../../sandbox/folder.ts";
import { LIMITS, type Limits, MIB } from "../../sandbox/job.ts";
import { hasRoomForSpare } from "../../sandbox/spares.ts";
import { askSubprocess, startSpare } from "../../sandbox/subprocess.ts";
import { isQuotedIn } from "../../tables/names.ts";
import type { Reading } from "../../tables/table.ts";
import { defineTool } from "../define.ts";
import { openFile } from "../folder.ts";
import type { Tool } from "../tool.ts";
import { filesNamedIn } from "./files.ts";
import { readingInput } from "./reading.ts";

export interface QueryRequest {
  files: NamedFile[];
  sql: string;
  reading: Reading;
  wantsFile: boolean;
}

export interface QueryReply {
  text: string;
  csv?: Uint8Array;
}

const PROCESS = new URL("./query-process", import.meta.url);
const LARGEST_READ_AHEAD = MIB;

export const sqlInput = z.string().trim().min(1).max(20_000);

/** Which of several tables a query will name is anyone's guess, and a large one takes too much to read on a chance. */
async function rehearsalFor(folder: Folder): Promise<QueryRequest | undefined> {
  const [name, ...others] = folder.names().filter(isTableName);
  if (!name || others.length > 0 || folder.size(name) > LARGEST_READ_AHEAD) return undefined;
  return { files: [await openFile(folder, name)], sql: "SELECT 1", reading: {}, wantsFile: false };
}

export function queryTables(limits: Limits = LIMITS): Tool {
  const tool = defineTool({
    name: "query_tables",
    description:
      "Answers an SQLite SELECT over every row of the CSV files and workbooks in the working folder. A table has its " +
      'file\'s name, in double quotes: "sales.csv", or "book.xlsx/Sheet1" where there are several sheets. ' +
      "Dates are text such as 2024-05-01. It also has median() and stdev().",
    input: z.object({
      sql: sqlInput,
      saveAs: z.string().optional().describe("Also save the whole result as a CSV file of this name"),
      ...readingInput,
    }),
    async run({ sql, saveAs, ...reading }, { folder, signal }) {
      const request = { files: await filesNamedIn(sql, folder), sql, reading, wantsFile: Boolean(saveAs) };
      const name = saveAs?.replace(/(\.csv)?$/i, ".csv");
      if (request.files.some((file) => file.name === name && isQuotedIn(sql, name))) {
        throw new UserError(`The query reads ${name}, and saving would replace it. Choose another name.`);
      }
      const answer = await askSubprocess<QueryRequest, QueryReply>(PROCESS, request, limits, signal);
      if ("stoppedBy" in answer) {
        throw new UserError(`The query takes too much ${answer.stoppedBy}. Join on a key, or ask for less.`);
      }
      const { text, csv } = answer.reply;
      return name && csv ? `Saved ${await saveFile(folder, name, csv, limits)}.\n${text}` : text;
    },
  });
  return {
    ...tool,
    async prepare(folder) {
      if (hasRoomForSpare()) startSpare(PROCESS, limits, await rehearsalFor(folder));
    },
  };
}
