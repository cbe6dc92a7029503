import type { NamedFile } from "../attachments/kind.ts";
import { decodeText } from "../department/files/decode.ts";
import { UserError } from "../errors.ts";
import { ifQuick } from "../sandbox/if-quick.ts";
import { LIMITS } from "../sandbox/job.ts";
import { askSubprocess } from "../sandbox/subprocess.ts";
import type { TableText } from "./describe.ts";
import { isWorkbook } from "./detect.ts";

/** A larger file would seldom be read in time. */
const LARGEST_TO_TRY = 100_000;

/** Saves the start of a process. Not for a workbook, since a small one can unpack to gigabytes. */
async function readHere(file: NamedFile): Promise<TableText | undefined> {
  const { name, bytes } = file;
  if (bytes.length > LARGEST_TO_TRY || isWorkbook(file)) return undefined;
  const { describeCsv } = await import("./describe.ts");
  const text = decodeText(bytes, name);
  return ifQuick(() => describeCsv(text, name));
}

/** What agents read in place of a CSV file or a workbook. */
export async function tableText(file: NamedFile, signal: AbortSignal): Promise<TableText> {
  const read = await readHere(file);
  if (read) return read;
  const module = new URL("./describe-process", import.meta.url);
  const answer = await askSubprocess<NamedFile, TableText>(module, file, LIMITS, signal);
  if ("reply" in answer) return answer.reply;
  throw new UserError(`${file.name} takes too much ${answer.stoppedBy} to read. Send fewer rows or sheets.`);
}
