import type { Definition } from "../department/pipeline-schema.ts";
import type { Agent } from "../department/schema.ts";
import { functionTool } from "../tools/index.ts";
import type { Tool } from "../tools/tool.ts";
import type { Services } from "./services.ts";

/** A space's tool library: the built-in tools, the operator's, and those that its members added. */
export async function toolsOf({ toolbox, spaces, sandbox }: Services, space: string): Promise<Tool[]> {
  const [shared, own] = await Promise.all([toolbox.list(), spaces.tools.all(space)]);
  const added = own.filter((tool) => !shared.some(({ name }) => name === tool.function.name));
  return [...shared, ...added.map((tool) => functionTool(sandbox, tool.function))];
}

/** A tool that the agent names but the space lacks is not offered. */
export async function toolsFor(services: Services, space: string, { tools, functions }: Agent): Promise<Tool[]> {
  const library = tools.length > 0 ? await toolsOf(services, space) : [];
  const named = library.filter(({ name }) => tools.includes(name) && !functions.some((each) => each.name === name));
  return [...named, ...functions.map((each) => functionTool(services.sandbox, each))];
}

export async function missingTools(
  services: Services,
  space: string,
  definitions: readonly Definition[],
): Promise<string[]> {
  const named = new Set(
    definitions.flatMap((each) => (each.kind === "department" ? each.agents.flatMap(({ tools }) => tools) : [])),
  );
  if (named.size > 0) for (const { name } of await toolsOf(services, space)) named.delete(name);
  return [...named];
}
