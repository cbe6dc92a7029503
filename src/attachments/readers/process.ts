import { UserError } from "../../errors.ts";
import { answerParent } from "../../sandbox/answer-parent.ts";
import type { NamedFile } from "../kind.ts";
import { damaged } from "../refusals.ts";
import type { Parsed } from "./parsed.ts";

const LONGEST_TEXT = 25_000_000;

export type Job =
  | { reader: "pdf" | "office"; canSee: boolean }
  | { reader: "pdf-page" | "picture-page"; page: number }
  | { reader: "html"; base?: string; isWhole?: boolean }
  | { reader: "mail" | "notebook" | "archive" | "picture" | "metadata" };

async function read(file: NamedFile, job: Job): Promise<Parsed> {
  switch (job.reader) {
    case "pdf":
      return (await import("./pdf.ts")).readPdf(file, job.canSee);
    case "pdf-page":
      return (await import("./pdf.ts")).drawPage(file, job.page);
    case "office":
      return (await import("./office/office.ts")).readOffice(file, job.canSee);
    case "html":
      return { parts: [(await import("./html.ts")).htmlText(new TextDecoder().decode(file.bytes), job)] };
    case "mail":
      return (await import("./mail.ts")).readMail(file);
    case "notebook":
      return (await import("./notebook.ts")).readNotebook(file);
    case "archive":
      return (await import("./zip.ts")).readArchive(file);
    case "picture":
      return (await import("./picture.ts")).readPicture(file);
    case "picture-page":
      return (await import("./picture.ts")).picturePage(file, job.page);
    case "metadata":
      return (await import("./picture-metadata.ts")).readMetadata(file);
  }
}

answerParent(async ({ file, job }: { file: NamedFile; job: Job }) => {
  const parsed = await read(file, job).catch((error: unknown) => {
    throw error instanceof UserError ? error : damaged(file.name);
  });
  const length = parsed.parts.reduce((sum, part) => sum + (typeof part === "string" ? part.length : 0), 0);
  if (length > LONGEST_TEXT) throw new UserError(`${file.name} holds over 25 million characters. Send a part of it.`);
  return parsed;
});
