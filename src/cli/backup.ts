import { loggingFor } from "../runtime/services.ts";
import { backup, restore } from "../store/backup.ts";
import { openStore } from "../store/index.ts";
import { loadSettings } from "./environment.ts";
import { type JsonOption, print } from "./output.ts";

export async function copyData(direction: "backup" | "restore", path: string, { json }: JsonOption): Promise<void> {
  const settings = loadSettings({ quiet: true });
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
