// The same jobs for Conveyer and AutoGen, against one scripted server.
import { countTokens } from "gpt-tokenizer";
import { number } from "../src/words.ts";
import { type Call, type Script, startModel } from "../tests/loopback/model.ts";
import { median, show, times } from "./figures.ts";
import { autogenScript, conveyerScript, DELAY_MS, IN_A_ROW, IN_ROUNDS, type Job } from "./jobs.ts";
import { startPeer } from "./peers.ts";

const REPEATS = 3;

const JOBS: Record<string, Job> = {
  "Build 5 agents": { kind: "build", size: 5 },
  "Build 8 agents": { kind: "build", size: 8 },
  "Nine turns in a row": { kind: "chat", rounds: IN_A_ROW },
  "Nine turns in rounds": { kind: "chat", rounds: IN_ROUNDS },
};

const ENTRANTS = {
  build: [
    ["AutoGen", "AutoBuild", {}],
    ["Conveyer", "Conveyer", {}],
    ["Conveyer", "Conveyer, quick", { quick: true }],
  ],
  chat: [
    ["AutoGen", "AutoGen, default", {}],
    ["AutoGen", "AutoGen, round robin", { selection: "round_robin" }],
    ["Conveyer", "Conveyer, with the vote", {}],
  ],
} as const;

/** By OpenAI's rule, a message costs three tokens besides its text, and a `name` one besides its own. */
const tokensOf = ({ content, name }) => 3 + countTokens(content) + (name ? 1 + countTokens(name) : 0);

/** `fresh` leaves out the messages that an earlier request began with, which a server's prompt cache can supply. */
function promptTokens(calls: Call[]) {
  const sent = new Set<string>();
  const sums = { all: 0, fresh: 0 };
  for (const { system, messages, schema } of calls) {
    let prefix = "";
    for (const message of [
      ...(schema ? [{ content: JSON.stringify(schema) }] : []),
      { content: system },
      ...messages,
    ]) {
      prefix += JSON.stringify(message);
      sums.all += tokensOf(message);
      if (!sent.has(prefix)) sums.fresh += tokensOf(message);
      sent.add(prefix);
    }
  }
  return sums;
}

export async function versus() {
  let script: Script;
  const model = await startModel((call) => script(call), { delay: DELAY_MS, strict: false });
  const rows = [];
  const startUps = { AutoGen: [], Conveyer: [] };
  for (const [title, job] of Object.entries(JOBS)) {
    let baseline: number | undefined;
    for (const [name, label, options] of ENTRANTS[job.kind]) {
      script = name === "AutoGen" ? autogenScript(job) : conveyerScript(job);
      const peer = await startPeer(name, model);
      startUps[name].push(peer.startUp);
      // Both load some code at first use, so the first job is shown apart.
      const [first, ...runs] = await times(REPEATS + 1, () => {
        model.calls.length = model.totals.depth = 0;
        return peer.run({ ...job, ...options });
      });
      await peer.close();
      const seconds = median(runs.map((run) => run.seconds));
      const { depth } = model.totals;
      const { all, fresh } = promptTokens(model.calls);
      baseline ??= seconds;
      rows.push([
        ...[title, label, `${seconds.toFixed(2)} s`, `${(baseline / seconds).toFixed(2)}×`, model.calls.length, depth],
        ...[
          (seconds / ((depth * DELAY_MS) / 1000)).toFixed(3),
          number(all),
          number(fresh),
          `${number(runs.at(-1).megabytes)} MB`,
        ],
        `${first.seconds.toFixed(2)} s`,
      ]);
    }
  }
  await model.close();
  const head = [
    "Job",
    "Who",
    "Wall time",
    "Speed",
    "Calls",
    "In a row",
    "Time ÷ delays",
    "Prompt tokens",
    "Of those, new",
    "Peak memory",
    "First job",
  ];
  show(`Against AutoGen, at ${DELAY_MS} ms a call`, head, rows);
  const started = Object.entries(startUps).map(([name, seconds]) => `${name} ${median(seconds).toFixed(2)} s`);
  console.log(`\nStart-up, which is in none of these: ${started.join(", ")}.`);
}
