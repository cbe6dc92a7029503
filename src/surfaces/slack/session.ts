import type { Logger } from "../../logger.ts";
import type { Settings } from "../../settings.ts";
import type { Api } from "./api.ts";
import type { People } from "./people.ts";
import type { Workspace } from "./workspace.ts";

/** What every part of the Slack side works with, once the token is known to be good. */
export interface Session {
  api: Api;
  workspace: Workspace;
  people: People;
  settings: Settings;
  log: Logger;
}
