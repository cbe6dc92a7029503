import { z } from "zod";
import { UserError } from "../errors.ts";
import { isRecord } from "../json.ts";
import type { Tool, ToolContext } from "./tool.ts";

/** What OpenAI's API takes for a function's name. */
const NAME = /^[\w-]{1,64}$/;

interface Definition<Input extends z.ZodObject> {
  name: string;
  description: string;
  input: Input;
  approval?: boolean;
  sideEffects?: boolean;
  run(input: z.infer<Input>, context: ToolContext): Promise<string>;
}

/** Models write null for an argument that they mean to leave out. */
export function withoutNulls(input: unknown): unknown {
  return isRecord(input) ? Object.fromEntries(Object.entries(input).filter(([, value]) => value !== null)) : input;
}

export function badArguments(tool: string, faults: string[]): UserError {
  return new UserError(`The arguments do not fit ${tool}: ${faults.slice(0, 5).join("; ")}. Call it again.`);
}

export function defineTool<Input extends z.ZodObject>(definition: Definition<Input>): Tool {
  const { name, description, input, approval = false, sideEffects = false } = definition;
  if (!NAME.test(name)) {
    throw new UserError(`"${name.slice(0, 100)}" cannot name a tool. Use up to 64 letters, digits, - and _.`);
  }
  // Gemini refuses a schema that names its dialect.
  const { $schema: _, ...parameters } = z.toJSONSchema(input, { io: "input", unrepresentable: "any" });
  return {
    name,
    description,
    parameters,
    approval,
    sideEffects,
    async run(given, context) {
      const exact = await input.safeParseAsync(given);
      const parsed = exact.success ? exact : await input.safeParseAsync(withoutNulls(given));
      if (parsed.success) return definition.run(parsed.data, context);
      const faults = parsed.error.issues.map(({ path, message }) => `${path.join(".") || "arguments"}: ${message}`);
      throw badArguments(name, faults);
    },
  };
}
