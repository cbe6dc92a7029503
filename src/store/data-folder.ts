import { mkdirSync } from "node:fs";
import { resolve } from "node:path";
import { messageOf, UserError } from "../errors.ts";

/** Makes the folder, for its owner only, if it is not there. Returns its absolute path. */
export function dataFolder(path: string): string {
  const folder = resolve(path);
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
  } catch (error) {
    throw new UserError(
      `Cannot make the data folder (${messageOf(error)}). Set CONVEYER_DATA to a folder that you may write to.`,
      "setup",
    );
  }
  return folder;
}
