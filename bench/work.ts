// Jobs that end in a text, and a script for each that writes the same text for every entrant.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { countTokens } from "gpt-tokenizer";
import type { Call, Script } from "../tests/loopback/model.ts";
import { seeded } from "../tests/support/random.ts";
import { edit, file, include } from "../tests/support/tags.ts";
import { freshFolder } from "./figures.ts";
import { prose } from "./jobs.ts";

/** Sentences, a paragraph to every five, up to about this many tokens. */
export function textOf(seed: number, tokens: number) {
  let text = "";
  for (let n = 0; countTokens(text) < tokens - 8; n++)
    text += `${prose(seed * 1000 + n, 15)}${n % 5 === 4 ? "\n\n" : " "}`;
  return text.trim();
}

function codeOf(seed: number, tokens: number) {
  let code = "";
  for (let n = 0; countTokens(code) < tokens - 20; n++)
    code += `// ${prose(seed * 1000 + n, 15)}\nexport const step${n} = (rows) => rows.filter((row) => row.size > ${n});\n`;
  return code.trim();
}

const member = (name: string, seed: number, more = {}) => ({
  name,
  description: prose(100 + seed, 15),
  prompt: prose(200 + seed),
  ...more,
});

const nameIn = ({ system }: Call) => /^You are (\w+)/.exec(system)?.[1];
const isReview = ({ call, last }: Call) => call === "vote" || last.includes("Check this draft");

const [WRONG, RIGHT] = ["at 5:00", "at 4:00"];
const OBJECTION = `OBJECT: the last part says that the switch begins ${WRONG}, and the window opens ${RIGHT}.`;

/** A lead, makers side by side and an editor. The last part has one slip, which its maker finds in the review. */
function partsJob(task: string, texts: Record<string, string>, isCode: boolean) {
  const names = Object.keys(texts);
  const makers = names.map((_, at) => `Maker${at + 1}`);
  const parts = Object.values(texts).map((text, at) =>
    at === names.length - 1 ? `${text}\n${isCode ? "// " : ""}The switch begins ${WRONG}.` : text,
  );
  const outline = textOf(9, 80);
  const intro = isCode ? textOf(8, 40) : "# The guide";
  const whole = (time: string) => [intro, ...parts].join("\n\n").replace(WRONG, time);
  const script: Script = (call) => {
    const name = nameIn(call);
    const isConveyer = call.call !== "";
    const isMending = call.last.includes(OBJECTION.slice(8));
    if (call.call === "watch") return "OK";
    if (isReview(call)) return name === makers.at(-1) && call.last.includes(`begins ${WRONG}.`) ? OBJECTION : "AGREE";
    if (name === "Assistant") return whole(RIGHT);
    if (name === "Lead") return outline;
    const at = makers.indexOf(name);
    if (at >= 0) return isConveyer ? file(names[at], parts[at]) : parts[at].replace(WRONG, isMending ? RIGHT : WRONG);
    if (!isConveyer) return whole(isMending ? RIGHT : WRONG);
    if (isMending) return `${edit(names.at(-1), WRONG, RIGHT)}\n@final`;
    return ["@final", intro, ...(isCode ? [] : names.map(include))].join("\n");
  };
  const team = [
    member("Lead", 0),
    ...makers.map((name, at) => member(name, at + 1, { after: ["Lead"] })),
    member("Editor", 9, { after: makers }),
  ];
  const watcher = { name: "Keeper", class: "cli", prompt: "You keep the facts of the task true." };
  return { job: { kind: "parts", task, team, watcher }, script, holds: RIGHT, text: countTokens(whole(RIGHT)) };
}

export const guide = () =>
  partsJob(
    "Write a guide in three parts to moving the billing service to a new database. The window opens at 4:00.",
    Object.fromEntries([1, 2, 3].map((n) => [`part-${n}.md`, textOf(n, 1000)])),
    false,
  );

export const program = () =>
  partsJob(
    "Write a program of five files that moves the billing service to a new database. The window opens at 4:00.",
    Object.fromEntries(["plan", "copy", "check", "report", "switch"].map((name, n) => [`${name}.js`, codeOf(n, 500)])),
    true,
  );

export function shortAnswer() {
  const text = textOf(4, 300);
  const job = { kind: "answer", task: "How do I move a service to a new database?", team: [member("Assistant", 0)] };
  return { job, script: (() => text) as Script, holds: text, text: countTokens(text) };
}

export function table() {
  const random = seeded(2000);
  const regions = ["North", "South", "East", "West"];
  const rows = Array.from({ length: 2000 }, (_, at) => {
    const day = new Date(Date.UTC(2026, 0, 1 + (at % 365))).toISOString().slice(0, 10);
    return [at + 1, day, regions[at % 4], `item-${Math.floor(random() * 40)}`, Math.ceil(random() * 900)];
  });
  const save = (lines: typeof rows) => {
    const path = join(freshFolder(), "sales.csv");
    writeFileSync(path, ["id,day,region,product,amount", ...lines].join("\n"));
    return path;
  };
  const north = rows.reduce((sum, [, , region, , amount]) => sum + (region === "North" ? Number(amount) : 0), 0);
  const text = `North sold ${north}. ${textOf(5, 200)}`;
  const script: Script = (call) => {
    if (isReview(call)) return "AGREE";
    if (nameIn(call) === "Assistant") return text;
    if (call.messages.at(-1).role !== "tool")
      return { tools: [["query_tables", { sql: 'SELECT region, sum(amount) FROM "sales.csv" GROUP BY region' }]] };
    // With no sum from the tool there is no answer, so a tool that fails ends the benchmark.
    return call.last.includes(String(north)) ? `${call.call ? "@final\n" : ""}${text}` : undefined;
  };
  const team = [member("Analyst", 0), member("Checker", 1)];
  const job = { kind: "table", task: "Which region sold the most, and by how much?", team, file: save(rows) };
  // Another file, so that nothing that was read for the warm-up serves the job.
  return { job: { ...job, warmUp: { file: save(rows.toReversed()) } }, script, holds: text, text: countTokens(text) };
}
