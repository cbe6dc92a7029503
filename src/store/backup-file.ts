import { randomUUID } from "node:crypto";
import { createReadStream, createWriteStream } from "node:fs";
import { rename, rm } from "node:fs/promises";
import { pipeline } from "node:stream/promises";
import { createGunzip, createGzip } from "node:zlib";
import { z } from "zod";
import { messageOf, UserError } from "../errors.ts";
import { refuseNewer } from "./format.ts";
import { summarySchema } from "./summary.ts";

const FORMAT = 1;
/** The first line is much shorter, so a large file of another kind is refused before it fills the memory. */
const LONGEST_HEADER = 1000;

const header = z.object({ conveyer: z.literal("backup"), format: z.number() });
const entry = z.discriminatedUnion("kind", [
  z.object({ kind: z.literal("document"), key: z.string(), value: z.unknown() }),
  z.object({ kind: z.literal("counter"), key: z.string(), value: z.number() }),
  z.object({ kind: z.literal("file"), run: z.string(), base64: z.string() }),
  z.object({ kind: z.literal("run"), summary: summarySchema, settled: z.boolean(), events: z.array(z.unknown()) }),
]);
const footer = z.object({ kind: z.literal("end"), entries: z.number() });
const laterLine = z.union([entry, footer]);

export type Entry = z.infer<typeof entry>;

/** JSON lines in gzip: a header, the entries, and their number. `file` is replaced only by a whole backup. */
export async function writeEntries(file: string, entries: AsyncIterable<Entry>): Promise<void> {
  async function* lines(): AsyncGenerator<string> {
    yield `${JSON.stringify({ conveyer: "backup", format: FORMAT })}\n`;
    let count = 0;
    for await (const next of entries) {
      count++;
      yield `${JSON.stringify(next)}\n`;
    }
    yield `${JSON.stringify({ kind: "end", entries: count })}\n`;
  }

  const draft = `${file}.${randomUUID()}.tmp`;
  try {
    await pipeline(lines, createGzip(), createWriteStream(draft, { mode: 0o600, flags: "wx", flush: true }));
    await rename(draft, file);
  } catch (error) {
    await rm(draft, { force: true }).catch(() => {});
    if (!isSystemError(error)) throw error;
    throw new UserError(`Cannot write ${file} (${error.code}). Name a file in a folder that exists and has room.`);
  }
}

/** Throws where the file turns out to be damaged, which may be after its last entry. */
export async function* readEntries(file: string): AsyncGenerator<Entry> {
  const notBackup = new UserError(`${file} is not a Conveyer backup. Name a file that \`conveyer backup\` wrote.`);
  const damaged = new UserError(`${file} is cut short or damaged. Copy it again, or use another backup.`);
  let started = false;
  let ended = false;
  let count = 0;
  try {
    for await (const line of readLines(file)) {
      if (!started) {
        refuseNewer(file, header.parse(JSON.parse(line)).format, FORMAT);
        started = true;
        continue;
      }
      const next = laterLine.parse(JSON.parse(line));
      if (ended || (next.kind === "end" && next.entries !== count)) throw damaged;
      if (next.kind === "end") ended = true;
      else yield next;
      count++;
    }
  } catch (error) {
    if (error instanceof UserError) throw error;
    if (isSystemError(error))
      throw new UserError(`Cannot read ${file} (${error.code}). Check its path and permissions.`);
    const otherKind =
      error instanceof SyntaxError || error instanceof z.ZodError || /header check/.test(messageOf(error));
    throw !started && otherKind ? notBackup : damaged;
  }
  if (!ended) throw started ? damaged : notBackup;
}

/** Not `readline`, which reads ahead without bound, and in newer versions of Node also splits at U+2028. */
async function* readLines(file: string): AsyncGenerator<string> {
  const text = createGunzip().setEncoding("utf8");
  // A failure reaches the loop below, since it destroys the last stream.
  pipeline(createReadStream(file), text).catch(() => {});
  let rest = "";
  let longest = LONGEST_HEADER;
  for await (const chunk of text as AsyncIterable<string>) {
    const lines = chunk.split("\n");
    lines[0] = rest + lines[0];
    rest = lines.pop() ?? "";
    if (lines.length > 0) longest = Infinity;
    yield* lines;
    if (rest.length > longest) break;
  }
  if (rest) yield rest;
}

function isSystemError(error: unknown): error is NodeJS.ErrnoException {
  return error instanceof Error && "syscall" in error;
}
