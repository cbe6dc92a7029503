import { log, select } from "@clack/prompts";
import { UserError } from "../../errors.ts";
import type { Settings } from "../../settings.ts";
import { agrees, answer } from "./ask.ts";
import { chooseEmbeddedModel } from "./embedded-model.ts";
import type { Provider } from "./providers.ts";
import { save } from "./saving.ts";
import { chooseServerModel } from "./server-model.ts";
import { tryModel } from "./trial.ts";

async function works(settings: Settings): Promise<boolean> {
  try {
    await tryModel(settings);
    return true;
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    log.warn(error.message);
    return false;
  }
}

/** Resolves with whether a working model is set. */
export async function setUpModel(current: Settings, providers: Provider[]): Promise<boolean> {
  if (current.OAI_CONFIG_LIST) {
    log.info(
      "Your models come from OAI_CONFIG_LIST. Edit that list to change them, or remove the setting to pick one here.",
    );
    return works(current);
  }
  const hasModel = current.CONVEYER_MODEL !== undefined && (await works(current));
  if (hasModel && (await agrees("Keep this model?"))) return true;
  for (;;) {
    const choice = await answer(
      select<Provider | "embedded" | "skip">({
        message: "Where should the model run?",
        options: [
          ...providers.map((value) => ({ value, label: value.label })),
          { value: "embedded", label: "On this computer, inside Conveyer", hint: "needs no key; slower" },
          { value: "skip", label: "Skip this step" },
        ],
      }),
    );
    if (choice === "skip") return hasModel;
    const values = await (choice === "embedded" ? chooseEmbeddedModel(current) : chooseServerModel(choice, current));
    if (!values) continue;
    save(values);
    return true;
  }
}
