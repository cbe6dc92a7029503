import { UserError, unknownName } from "../errors.ts";
import { type Command, optionsOf } from "./command.ts";
import type { OptionValues } from "./desk.ts";
import type { Upload } from "./surface.ts";

/** The command that a line begins with, and the rest of the line. */
export function commandIn(line: string, commands: readonly Command[]): { command: Command; rest: string } | undefined {
  for (const words of [2, 1]) {
    const [whole = "", ...parts] = new RegExp(`^\\s*[/!]?${Array(words).fill("(\\S+)").join("\\s+")}`).exec(line) ?? [];
    const command = commands.find(({ name }) => name === parts.join(" ").toLowerCase());
    if (command) return { command, rest: line.slice(whole.length) };
  }
  return undefined;
}

/** `others` are further words that would have been understood. */
export function unknownCommand(line: string, commands: readonly Command[], others: readonly string[] = []): UserError {
  const [first = "", second = ""] = line.trim().replace(/^[/!]/, "").toLowerCase().split(/\s+/);
  const names = commands.map(({ name }) => name);
  const group = names.filter((name) => name.startsWith(`${first} `));
  if (group.length > 0 && !second) return new UserError(`Say which: ${group.join(", ")}.`);
  return unknownName(
    "command",
    group.length > 0 ? `${first} ${second}` : first,
    group.length > 0 ? group : [...new Set([...others, ...names.map((name) => name.replace(/ .*/, ""))])],
  );
}

const FLAGS: Record<string, boolean> = { true: true, yes: true, on: true, false: false, no: false, off: false };
const WORD = /^\s*(?:"([^"]*)"|“([^”]*)”|(\S+))/;

const unquote = (text: string): string => /^(?:"([^"]*)"|“([^”]*)”)$/.exec(text)?.slice(1).find(Boolean) ?? text;

/**
 * Options from one line. They are given in order, or as `name: value` anywhere that a word is expected. A free text
 * takes the rest of the line, up to the `name:` of a required option or of options that stand at the very end.
 */
export function parseOptions(command: Command, line: string, uploads: readonly Upload[] = []): OptionValues {
  const options = optionsOf(command).filter(({ type }) => type !== "file");
  const values: OptionValues = {};
  const open = (): typeof options => options.filter(({ name }) => !(name in values));
  const label = (among: typeof options): string => `(${among.map(({ name }) => name).join("|") || "\\b\\B"})[:=]\\s*`;

  for (let rest = line.trim(); rest; rest = rest.trim()) {
    const [named = "", name] = new RegExp(`^${label(open())}`).exec(rest) ?? [];
    const next = open().find((each) => (name ? each.name === name : each.type !== "flag"));
    if (!next) throw new UserError(`"${rest.slice(0, 60)}" is more than this command takes.`);
    rest = rest.slice(named.length);
    const others = open().filter((each) => each !== next);
    const [word = "", ...forms] = WORD.exec(rest) ?? [];
    let text = forms.find((form) => form !== undefined) ?? "";
    let length = word.length;
    // A quoted text ends at its quote only if something else is still to come.
    if (next.greedy && !(forms[2] === undefined && others.some(({ required }) => required))) {
      const ends = [
        new RegExp(`\\s${label(others.filter(({ required, greedy }) => required || greedy))}`).exec(rest)?.index,
        new RegExp(`(?:\\s${label(others)}\\S+){1,5}$`).exec(rest)?.index,
      ];
      length = Math.min(rest.length, ...ends.filter((end) => end !== undefined));
      text = unquote(rest.slice(0, length).trim());
    }
    rest = rest.slice(length);
    const isNumber = next.type === "number" && /^[\d,_]+$/.test(text);
    values[next.name] =
      next.type === "flag" ? (FLAGS[text.toLowerCase()] ?? text) : isNumber ? Number(text.replace(/\D/g, "")) : text;
  }

  const file = optionsOf(command).find(({ type }) => type === "file");
  if (uploads.length > (file ? 1 : 0))
    throw new UserError(`This command takes ${file ? "one file. Send the others in the run's thread" : "no file"}.`);
  return file && uploads[0] ? { ...values, [file.name]: uploads[0] } : values;
}
