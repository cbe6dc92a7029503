import type { FileRef } from "../../chat/events.ts";
import { MOST_FILES } from "../../chat/folder.ts";
import type { FolderFile } from "../../chat/state.ts";
import type { Folder } from "../../sandbox/folder.ts";
import type { RunFiles } from "../../store/store.ts";
import { outlast } from "./outage.ts";

export async function storeFile(files: RunFiles, run: string, name: string, bytes: Uint8Array): Promise<FileRef> {
  return { name, size: bytes.length, hash: await files.put(run, bytes) };
}

/** A department's files as one tool call sees them. What the call writes joins the chat with its result. */
export class WorkingFolder implements Folder {
  readonly #files: Map<string, FolderFile>;
  readonly #written = new Map<string, FileRef>();
  readonly #store: RunFiles;
  readonly #run: string;
  readonly #signal: AbortSignal;

  constructor(store: RunFiles, run: string, files: ReadonlyMap<string, FolderFile>, signal: AbortSignal) {
    this.#signal = signal;
    this.#store = store;
    this.#run = run;
    this.#files = new Map(files);
  }

  get written(): FileRef[] {
    return [...this.#written.values()];
  }

  names(): string[] {
    return [...this.#files.keys()];
  }

  size(name: string): number {
    return this.#files.get(name)?.size ?? 0;
  }

  async read(name: string): Promise<Uint8Array | undefined> {
    const file = this.#files.get(name);
    if (file?.text !== undefined) return Buffer.from(file.text);
    return file && this.#store.get(this.#run, file.hash);
  }

  async reading(name: string): Promise<string | undefined> {
    const hash = this.#files.get(name)?.reading?.hash;
    const bytes = hash && (await this.#store.get(this.#run, hash));
    return bytes ? new TextDecoder().decode(bytes) : undefined;
  }

  async write(name: string, bytes: Uint8Array): Promise<void> {
    if (!this.#files.has(name) && this.#files.size >= MOST_FILES) {
      throw new Error(`The working folder is full: it holds at most ${MOST_FILES} files.`);
    }
    // Failing here would have the work that made the file done again.
    const file = await outlast(this.#signal, () => storeFile(this.#store, this.#run, name, bytes));
    if (this.#files.get(name)?.hash === file.hash) return;
    this.#files.set(name, file);
    this.#written.set(name, file);
  }
}
