import type { Option } from "./rules.ts";
import { fileJson, roleJson, userJson } from "./wire.ts";
import type { Guild, Member, Role, World } from "./world.ts";

export interface TestFile {
  name: string;
  content: string | Uint8Array;
  /** Its address answers 404. */
  expired?: boolean;
}

export type TypedOptions = Record<string, string | number | boolean | TestFile | Member | Role>;

const JS_TYPES: Record<number, string> = { 3: "string", 4: "number", 5: "boolean", 10: "number" };

export function upload(world: World, { name, content, expired }: TestFile) {
  return Object.assign(world.store(name, Buffer.from(content)), { expired });
}

/** What Discord's client sends for a typed command. It throws for what the client would not let a person send. */
export function commandData(
  world: World,
  guild: Guild | undefined,
  name: string,
  typed: TypedOptions,
  focused?: string,
) {
  const [word, subword] = name.split(" ");
  const command = [...(guild?.commands ?? []), ...world.commands].find((one) => one.name === word);
  const leaf = subword ? command?.options?.find((one) => one.name === subword) : command;
  if (!command || !leaf || leaf.options?.[0]?.type === 1) throw new Error(`/${name} is not registered.`);
  const declared = leaf.options ?? [];
  const missing = declared.find((option) => option.required && !(option.name in typed));
  if (missing && !focused) throw new Error(`/${name} needs its option ${missing.name}.`);
  const resolved: Record<string, Record<string, object>> = { attachments: {}, users: {}, roles: {} };

  function encode(option: Option, value: TypedOptions[string]) {
    if (typeof value !== (JS_TYPES[option.type] ?? "object")) throw new Error(`${option.name} has another type.`);
    if (typeof value !== "object") {
      if (option.choices?.every((choice) => choice.value !== value)) throw new Error(`${value} is not a choice.`);
      if (String(value).length > (option.max_length ?? 6000)) throw new Error(`${option.name} is too long.`);
      return value;
    }
    const [kind, json] =
      "content" in value
        ? ["attachments", fileJson(world, upload(world, value))]
        : "guild" in value
          ? ["users", userJson(value.id, value.name)]
          : ["roles", roleJson(value)];
    resolved[kind] = { ...resolved[kind], [json.id]: json };
    return json.id;
  }

  const values = Object.entries(typed).map(([key, value]) => {
    const option = declared.find((one) => one.name === key);
    if (!option) throw new Error(`/${name} has no option ${key}.`);
    if (key === focused && !option.autocomplete) throw new Error(`${key} has no autocomplete.`);
    return { name: key, type: option.type, value: encode(option, value), ...(key === focused && { focused: true }) };
  });
  const options = subword ? [{ name: subword, type: 1, options: values }] : values;
  return { id: command.id, name: command.name, type: 1, options, ...(!focused && { resolved }) };
}
