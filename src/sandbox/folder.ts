/** A department's working folder. Names are relative, with `/` between folders. */
export interface Folder {
  names(): string[];
  /** In bytes, with no need to read it. */
  size(name: string): number;
  read(name: string): Promise<Uint8Array | undefined>;
  /** What was read from a file when a person sent it. */
  reading?(name: string): Promise<string | undefined>;
  write(name: string, bytes: Uint8Array): Promise<void>;
}
