import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { UserError } from "../errors.ts";
import { loggingFor } from "../runtime/services.ts";
import { backup, restore } from "../store/backup.ts";
import { openStore } from "../store/index.ts";
import { loadSettings } from "./environment.ts";
import { type JsonOption, print } from "./output.ts";

export async function copyData(direction: "backup" | "restore", path: string, { json }: JsonOption): Promise<void> {
  const settings = loadSettings({ quiet: true });
  // A mistyped folder would be made anew, and its empty backup would replace a good one.
  if (direction === "backup" && !settings.REDIS_URL && !existsSync(join(settings.CONVEYER_DATA, "conveyer.db")))
    throw new UserError(
      `There is no data in ${resolve(settings.CONVEYER_DATA)}. Check CONVEYER_DATA and the working folder.`,
      "setup",
    );
  const store = await openStore(settings, loggingFor(settings).log);
  try {
    const counts = await { backup, restore }[direction](store, path);
    const what = Object.entries(counts)
      .map(([kind, count]) => `${count} ${kind}`)
      .join(", ");
    print(json ? counts : direction === "backup" ? `Wrote ${what} to ${path}.` : `Restored ${what} from ${path}.`);
  } finally {
    await store.close();
  }
}
