import type { Nodes } from "mdast";
import { UserError } from "../errors.ts";
import type { Folder } from "../tools/tool.ts";
import { saveFile } from "./files.ts";
import { type Language, LIMITS } from "./job.ts";
import type { Sandbox } from "./sandbox.ts";

const LABELS: [Language, RegExp][] = [
  ["python", /^(python3?|py)$/],
  ["shell", /^(shell|sh|bash|zsh)$/],
  ["javascript", /^(javascript|[mc]?js|node|nodejs)$/],
];

/** Blocks that show something and are not meant to run. */
const DATA =
  /^(|te?xt|plain(text)?|output|console|log|json[lc5]?|[ct]sv|ya?ml|toml|ini|xml|html|svg|css|md|markdown|diff)$/;

const FILENAME = /^(?:#|\/\/|--|;|\/\*|<!--) ?filename:(.{1,300})$/i;

/** Every agent reads the answer in every later turn. An error's cause is at the end, so both ends are kept. */
const SHOWN = 8000;

interface Block {
  label: string;
  code: string;
  filename?: string;
}

function blockOf(written: string, code: string): Block {
  const lines = code.split(/\r?\n/);
  const at = lines[0]?.startsWith("#!") ? 1 : 0;
  const filename = FILENAME.exec(lines[at]?.trim() ?? "")?.[1]
    ?.replace(/(-->|\*\/)$/, "")
    .trim();
  const label = (written || /\.(\w+)$/.exec(filename ?? "")?.[1] || "").toLowerCase();
  // Code keeps the comment, so that line numbers in errors match the message. In data it would be a fault.
  const isData = filename && !languageOf(label);
  return { label, filename, code: `${(isData ? lines.toSpliced(at, 1) : lines).join("\n")}\n` };
}

function languageOf(label: string): Language | undefined {
  return LABELS.find(([, pattern]) => pattern.test(label))?.[0];
}

/** A block in a quotation is somebody else's, and is not run. */
function blocksIn(node: Nodes): Block[] {
  if (node.type === "code") return [blockOf(node.lang ?? "", node.value)];
  return "children" in node && node.type !== "blockquote" ? node.children.flatMap(blocksIn) : [];
}

/** The fence is longer than any in the output, which can therefore never mention an agent or end the run. */
function fenced(output: string): string {
  const text = output.trimEnd();
  if (!text) return "It printed nothing.";
  const gap = `\n… ${text.length - SHOWN} characters left out …\n`;
  const shown = text.length > SHOWN ? text.slice(0, SHOWN / 2) + gap + text.slice(-SHOWN / 2) : text;
  const fence = "`".repeat(Math.max(2, ...(shown.match(/`+/g) ?? []).map((run) => run.length)) + 1);
  return `${fence}text\n${Buffer.from(shown).toString().replaceAll("\0", "")}\n${fence}`;
}

const inline = (text: string): string => `\`${text.replaceAll("`", "'").slice(0, 240)}\``;

async function handle(
  sandbox: Sandbox,
  { label, code, filename }: Block,
  folder: Folder,
  signal: AbortSignal,
): Promise<{ ok: boolean; text: string }> {
  const { languages } = await sandbox.describe();
  const language = languages.find((each) => each === languageOf(label));
  if (language) {
    const { exitCode, output } = await sandbox.run({ language, code, filename }, folder, signal);
    const what = filename ? inline(filename) : language;
    return { ok: exitCode === 0, text: `Ran ${what}: exit code ${exitCode}.\n${fenced(output)}` };
  }
  const missing = `${inline(label)} is not available here. Write it in ${languages.join(" or ")}.`;
  if (!filename) return { ok: false, text: `Not run: ${missing}` };
  const saved = `Saved ${inline(await saveFile(folder, filename, Buffer.from(code), LIMITS))}`;
  return { ok: true, text: languageOf(label) ? `${saved}, but did not run it: ${missing}` : `${saved}.` };
}

/** The executor's answer to a message, in Markdown. */
export async function runCodeBlocks(
  sandbox: Sandbox,
  message: string,
  folder: Folder,
  signal: AbortSignal,
): Promise<string> {
  const { fromMarkdown } = await import("mdast-util-from-markdown");
  // Models often open a fence on the line of the mention, where Markdown sees none.
  const markdown = message.replace(/^(\**@[^`\n]{1,200})(```\w+)$/gm, "$1\n$2");
  const blocks = blocksIn(fromMarkdown(markdown)).filter(({ label, filename }) => filename || !DATA.test(label));
  if (blocks.length === 0) {
    const { languages } = await sandbox.describe();
    return (
      `There was nothing to run. Send me a fenced code block marked ${languages.map(inline).join(" or ")}. ` +
      "To save a block as a file, make its first line `# filename: NAME`."
    );
  }
  const answers: string[] = [];
  for (const [index, block] of blocks.entries()) {
    const { ok, text } = await handle(sandbox, block, folder, signal).catch((error: unknown) => {
      if (error instanceof UserError && error.code === "input")
        return { ok: false, text: `Not run:\n${fenced(error.message)}` };
      throw error;
    });
    answers.push(text);
    if (ok) continue;
    const left = blocks.length - index - 1;
    if (left > 0) answers.push(`The ${left === 1 ? "block after it was" : `${left} blocks after it were`} not run.`);
    break;
  }
  return answers.join("\n\n");
}
