import { UserError } from "../errors.ts";
import { folderClash, isPlainName, nameInFolder } from "../file-names.ts";
import type { Folder } from "./folder.ts";
import { type Files, type Limits, MIB } from "./job.ts";

/** Discord refuses a larger upload, so a larger file could never be delivered. */
export const MAX_FILE_BYTES = 10 * MIB;

/** Hidden files and installed packages are a program's by-products, not its results. */
const BY_PRODUCT = /(^|\/)(\.|__pycache__\/|node_modules\/)/;

export async function readFolder(folder: Folder): Promise<Files> {
  const files: Files = new Map();
  for (const name of folder.names().filter(isPlainName)) {
    const bytes = await folder.read(name);
    if (bytes) files.set(name, bytes);
  }
  return files;
}

/** Attachments can outweigh the sandbox's disk. The largest then stay outside, and leave a program room to write. */
export function whatFits(files: Files, limits: Limits): { given: Files; notes: string[] } {
  const given = new Map(files);
  const notes: string[] = [];
  let total = [...files.values()].reduce((sum, bytes) => sum + bytes.length, 0);
  for (const [name, bytes] of [...files].sort((a, b) => b[1].length - a[1].length)) {
    if (total <= limits.disk * 0.9) break;
    total -= bytes.length;
    given.delete(name);
    notes.push(`Not in the sandbox: ${JSON.stringify(name)}, as it holds ${limits.disk / MIB} MiB in all.`);
  }
  return { given, notes };
}

/** Why `files` cannot take this one, if it cannot. A program may delete files but the folder keeps them, so sums matter. */
function refusal(files: Files, name: string, bytes: Uint8Array, limits: Limits): string | undefined {
  if (!isPlainName(name)) return "its name is too long or has unusual characters";
  if (bytes.length > MAX_FILE_BYTES) return `it is over ${MAX_FILE_BYTES / MIB} MiB`;
  const others = [...files].filter(([other]) => other !== name);
  if (others.length >= limits.files) return `the folder keeps at most ${limits.files} files`;
  const clash = folderClash(name, [...files.keys()]);
  if (clash) return `one name cannot be both a file and a folder, and ${clash} exists`;
  const total = others.reduce((sum, [, each]) => sum + each.length, bytes.length);
  return total > limits.disk ? `the folder holds at most ${limits.disk / MIB} MiB` : undefined;
}

/** Saves one file within the folder's caps, and returns the name that it got. */
export async function saveFile(folder: Folder, written: string, bytes: Uint8Array, limits: Limits): Promise<string> {
  const name = nameInFolder(written);
  const reason = refusal(await readFolder(folder), name, bytes, limits);
  if (reason) throw new UserError(`${name} was not saved: ${reason}.`);
  await folder.write(name, bytes);
  return name;
}

/** Writes back what a program changed. Returns a note for each reason that something was left out. */
export async function saveChanges(folder: Folder, before: Files, after: Files, limits: Limits): Promise<string[]> {
  const kept = new Map(before);
  const refused = new Map<string, string[]>();
  for (const [name, bytes] of after) {
    const old = before.get(name);
    if (old ? Buffer.compare(old, bytes) === 0 : BY_PRODUCT.test(name)) continue;
    const reason = refusal(kept, name, bytes, limits);
    if (reason) {
      refused.set(reason, [...(refused.get(reason) ?? []), name]);
    } else {
      kept.set(name, bytes);
      await folder.write(name, bytes);
    }
  }
  return [...refused].map(([reason, [first = "", ...rest]]) => {
    const more = rest.length > 0 ? ` and ${rest.length} more` : "";
    return `Not kept: ${JSON.stringify(first.slice(0, 100))}${more}, as ${reason}.`;
  });
}

/** For code that belongs to no run. */
export function emptyFolder(): Folder {
  const files: Files = new Map();
  return {
    names: () => [...files.keys()],
    size: (name) => files.get(name)?.length ?? 0,
    read: async (name) => files.get(name),
    write: async (name, bytes) => void files.set(name, bytes),
  };
}
