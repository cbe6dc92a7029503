// The same jobs for Conveyer and its rivals, each against a scripted model on the same clock.
import assert from "node:assert";
import { setTimeout as sleep } from "node:timers/promises";
import { number } from "../src/words.ts";
import { type Script, startModel } from "../tests/loopback/model.ts";
import { costOf, fullCost, startClock } from "./clock.ts";
import { show } from "./figures.ts";
import { autogenScript, conveyerScript, IN_A_ROW, IN_ROUNDS, type Job } from "./jobs.ts";
import { type PeerName, startPeer } from "./peers.ts";
import { guide as guideJob, program as programJob, shortAnswer, table as tableJob } from "./work.ts";

/** Of the runs that are killed halfway, whose time is not reported. */
const KILLED_SCALE = 0.2;
/** Entrants work at the same time, since each mostly waits for its model. They start this far apart. */
const STAGGER_MS = 700;

interface Entry {
  label: string;
  peer: PeerName;
  /** `warmUp` holds what is different in the run that is not timed. */
  job: object & { warmUp?: object };
  /** A new one for each run, since some count their calls. */
  script(): Script;
  /** Words that the result must hold. */
  holds?: string;
}

async function prepare({ label, peer: name, job, script, holds = "" }: Entry) {
  let clock = startClock(script(), 0);
  const model = await startModel((call) => clock.answer(call), { strict: false, record: false });
  let peer = await startPeer(name, model);
  const run = (scale: number, more = {}) => {
    clock = startClock(script(), scale);
    return peer.run({ ...job, ...more });
  };
  // All load some code at first use.
  await run(0, job.warmUp);
  return {
    async measure() {
      const { seconds, megabytes, result = "" } = await run(1);
      assert(result.includes(holds), `${label} gave another result.`);
      return { label, seconds, megabytes, totals: clock.totals };
    },
    /** Of the tokens written before a `kill -9` halfway, how many did not have to be written again. */
    async survive({ seconds, written }) {
      const killed = run(KILLED_SCALE).catch(() => {});
      await sleep((seconds / 2) * KILLED_SCALE * 1000);
      const before = clock.totals.written;
      await Promise.all([peer.kill(), killed]);
      peer = await startPeer(name, model, peer.folder);
      await run(0, { resumes: true });
      const kept = Math.min(before, Math.max(0, written - clock.totals.written));
      await Promise.all([peer.close(), model.close()]);
      return `${number(kept)} of ${number(before)}`;
    },
  };
}

/** The first entry is the one that the others are compared with. `text` is the result's length in tokens. */
async function race(title: string, entries: Entry[], text?: number) {
  const entrants = [];
  for (const entry of entries) entrants.push(await prepare(entry));
  const results = await Promise.all(entrants.map((each, at) => sleep(at * STAGGER_MS).then(each.measure)));
  const [first] = results;
  const rows = [];
  for (const [at, { label, seconds, megabytes, totals }] of results.entries()) {
    const ratio = (value: number, base: number) => `${(value / base).toFixed(2)}×`;
    rows.push([
      label,
      `${seconds.toFixed(2)} s`,
      ratio(seconds, first.seconds),
      `${number((seconds - totals.seconds) * 1000)} ms`,
      totals.calls,
      number(totals.read),
      number(totals.cached),
      `${number(totals.written)}${text ? ` (${ratio(totals.written, text)})` : ""}`,
      ratio(costOf(totals), costOf(first.totals)),
      ratio(fullCost(totals), fullCost(first.totals)),
      `${number(megabytes)} MB`,
      await entrants[at].survive(totals),
    ]);
  }
  const head = ["Who", "Time", "Against the first", "Own time", "Calls", "Read", "Of that, cached", "Written"];
  show(title, [...head, "Cost", "With no cache", "Memory", "Kept after a kill"], rows);
}

function againstOneCall(title: string, { job, script, holds, text }: ReturnType<typeof shortAnswer>) {
  const entry = (label: string, peer: PeerName, more = {}) => ({
    label,
    peer,
    job: { ...job, ...more },
    script: () => script,
    holds,
  });
  const entries = [
    entry("One call", "One call"),
    entry("Conveyer", "Conveyer"),
    entry("OpenAI Agents SDK", "OpenAI Agents SDK"),
    entry("Microsoft Agent Framework", "Microsoft Agent Framework"),
  ];
  const joined = entry("Agents SDK, parts joined in code", "OpenAI Agents SDK", { joinsInCode: true });
  return race(title, job.kind === "parts" ? [...entries, joined] : entries, text);
}

const autogen = (label: string, job: Job): Entry => ({ label, peer: "AutoGen", job, script: () => autogenScript(job) });
const conveyer = (label: string, job: Job): Entry => ({
  label,
  peer: "Conveyer",
  job,
  script: () => conveyerScript(job),
});

export const guide = () => againstOneCall("A guide of 3,000 tokens, with one objection", guideJob());
export const program = () => againstOneCall("A program of five files, with one fix", programJob());
export const answer = () => againstOneCall("A short answer", shortAnswer());
export const sales = () => againstOneCall("A table of 2,000 rows", tableJob());

export async function builds() {
  for (const size of [5, 8]) {
    const job = { kind: "build", size } as const;
    const entries = [
      autogen("AutoBuild", job),
      conveyer("Conveyer", job),
      conveyer("Conveyer, quick", { ...job, quick: true }),
    ];
    await race(`Build ${size} agents`, entries);
  }
}

export async function chats() {
  for (const [title, rounds] of Object.entries({
    "Nine turns in a row": IN_A_ROW,
    "Nine turns in rounds": IN_ROUNDS,
  })) {
    const job = { kind: "chat", rounds } as const;
    await race(title, [
      autogen("AutoGen, default", job),
      autogen("AutoGen, round robin", { ...job, selection: "round_robin" }),
      conveyer("Conveyer, with the vote", job),
    ]);
  }
}
