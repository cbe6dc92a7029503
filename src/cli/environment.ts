import { readSettings, type Settings } from "../settings.ts";
import { readEnvFile } from "./env-file.ts";

export const ENV_FILE = ".env";

/** The process's own variables outrank those in `.env`. In the terminal, `quiet` keeps routine log lines off the screen. */
export function loadSettings({ quiet = false } = {}): Settings {
  const set = (env: Record<string, string | undefined>): object =>
    Object.fromEntries(Object.entries(env).filter(([, value]) => value?.trim()));
  return readSettings({ ...(quiet && { CONVEYER_LOG: "error" }), ...set(readEnvFile(ENV_FILE)), ...set(process.env) });
}
