import { UserError } from "../errors.ts";
import { loadModels } from "../models/index.ts";
import { loggingFor } from "../runtime/services.ts";
import { loadSettings } from "./environment.ts";
import { EXIT } from "./output.ts";

/** A first start in a terminal, with no model yet, offers the wizard. */
async function offerSetup(): Promise<boolean> {
  if (!process.stdin.isTTY || !process.stdout.isTTY) return true;
  const settings = loadSettings({ quiet: true });
  try {
    await (await loadModels(settings, loggingFor(settings).log)).close();
    return true;
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    return (await import("./setup/index.ts")).offerSetup(error);
  }
}

/** `conveyer` with no verb. `words` are a chat command, if there are any. */
export async function start(words: readonly string[]): Promise<number> {
  if (words.length > 0) return (await import("./terminal.ts")).runChatCommand(words);
  if (!(await offerSetup())) return EXIT.badInput;
  const settings = loadSettings();
  if (settings.DISCORD_TOKEN || settings.SLACK_BOT_TOKEN || settings.SLACK_APP_TOKEN)
    return (await import("./bots.ts")).runBots(settings);
  return (await import("./terminal.ts")).converse();
}
