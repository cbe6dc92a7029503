import { z } from "zod";
import type { NamedFile } from "../../attachments/kind.ts";
import { UserError } from "../../errors.ts";
import { LIMITS } from "../../sandbox/job.ts";
import { askSubprocess } from "../../sandbox/subprocess.ts";
import { isWorkbook } from "../../tables/detect.ts";
import { defineTool } from "../define.ts";
import { fileName, openFile } from "../folder.ts";
import { readingInput } from "./reading.ts";
import type { Question } from "./summary.ts";

const LARGEST_IN_PROCESS = 20_000;

/** A large table would hold up every other run, and a small workbook can unpack to gigabytes. */
const needsOwnProcess = (file: NamedFile): boolean => file.bytes.length > LARGEST_IN_PROCESS || isWorkbook(file);

export interface TableRequest {
  file: NamedFile;
  question: Question;
}

export const tableStatistics = defineTool({
  name: "table_statistics",
  description:
    "Summarises the data in a CSV file or workbook in the working folder: count, sum, mean, sample standard deviation, " +
    "quartiles and range of numeric columns, and the commonest values of the others.",
  input: z.object({
    name: fileName,
    column: z.string().optional().describe("Only this column"),
    groupBy: z.string().optional().describe("Also give the figures for each value of this column"),
    ...readingInput,
  }),
  async run({ name, ...question }, { folder, signal }) {
    const file = await openFile(folder, name);
    if (!needsOwnProcess(file)) return (await import("./summary.ts")).summarise(file, question);
    const module = new URL("./summary-process", import.meta.url);
    const answer = await askSubprocess<TableRequest, string>(module, { file, question }, LIMITS, signal);
    if ("reply" in answer) return answer.reply;
    throw new UserError(`${file.name} takes too much ${answer.stoppedBy} to summarise. Use a part of it.`);
  },
});
