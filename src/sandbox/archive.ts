import { buffer } from "node:stream/consumers";
import { extract, pack } from "tar-stream";
import type { Files } from "./job.ts";

export async function packFiles(files: Files): Promise<Buffer> {
  const archive = pack();
  for (const [name, bytes] of files) archive.entry({ name, mode: 0o755 }, Buffer.from(bytes));
  archive.finalize();
  return buffer(archive);
}

/**
 * The regular files of an archive that untrusted code wrote, or nothing if it has over `most` entries.
 * It is unpacked in memory only, so a symbolic link has nothing to point at.
 */
export async function unpackFiles(bytes: Buffer, most: number): Promise<Files | undefined> {
  const files: Files = new Map();
  const archive = extract();
  archive.end(bytes);
  let entries = 0;
  for await (const entry of archive) {
    if (++entries > most) return undefined;
    const { name, type, linkname } = entry.header;
    const content = await buffer(entry);
    // tar stores a file with two names once, and the second name as a link.
    const kept = type === "file" ? content : type === "link" ? files.get(linkname ?? "") : undefined;
    if (kept) files.set(name, kept);
  }
  return files;
}
