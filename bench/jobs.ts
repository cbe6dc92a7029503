// The jobs, and the replies that both frameworks get for them.
import type { Script } from "../tests/loopback/model.ts";
import { seeded } from "../tests/support/random.ts";
import { builds } from "../tests/support/scripts.ts";

export const DELAY_MS = 500;
export const TASK = "Write a one-page plan for moving the billing service to a new database with no downtime.";

const ROLES = ["Planner", "Engineer", "Tester", "Reviewer", "Writer", "Analyst", "Operator", "Auditor"];
const WORDS =
  `the a of to and in for with before after each every new old billing service database table row copy read write
  check switch traffic replica index schema backup window team customer invoice payment risk step plan test load error
  rollback monitor compare migrate keep move verify measure report first then until while should must can will`.split(
    /\s+/,
  );

/** About `count` words of sentences, different for each seed. */
export function prose(seed: number, count = 150) {
  const random = seeded(seed * 7919 + 1);
  const sentence = () =>
    `We ${Array.from({ length: 14 }, () => WORDS[Math.floor(random() * WORDS.length)]).join(" ")}.`;
  return Array.from({ length: Math.ceil(count / 15) }, sentence).join(" ");
}

export const teamOf = (size: number) =>
  ROLES.slice(0, size).map((name, index) => ({
    name,
    description: prose(100 + index, 15),
    prompt: prose(200 + index),
  }));

/** Who speaks in each round, by their place in a team of five. */
export const IN_A_ROW = [0, 1, 2, 3, 4, 0, 1, 2, 3].map((speaker) => [speaker]);
export const IN_ROUNDS = [[0], [1, 2, 3, 4], [0], [1, 2], [0]];

/** Each turn names the next round's speakers, and the last one delivers. */
function turnsOf(rounds: number[][]) {
  return rounds.flatMap((speakers, round) =>
    speakers.map((speaker) => {
      const next = rounds[round + 1]?.map((each) => `@${ROLES[each]}`).join(" ");
      const text = prose(round * 10 + speaker);
      return { name: ROLES[speaker], text: next ? `${text} ${next}` : `@final ${text}` };
    }),
  );
}

export type Job =
  { kind: "build"; size: number; quick?: boolean } | { kind: "chat"; rounds: number[][]; selection?: string };

/** An agent's reply depends only on how often it has spoken, so one script serves any number of runs. */
export function conveyerScript(job: Job): Script {
  if (job.kind === "chat") {
    const turns = turnsOf(job.rounds);
    return ({ call, agent, messages }) => {
      const spoken = messages.filter(({ role }) => role === "assistant").length;
      return call === "vote" ? "AGREE" : turns.filter(({ name }) => name === agent)[spoken]?.text;
    };
  }
  const roles = teamOf(job.size).map(({ name, description }) => ({ name, duty: description }));
  const build = builds({ brief: prose(1, 60), roles });
  return async (call) => {
    if (call.call === "watch") return "OK";
    if (call.department === "builder-probe") return prose(2);
    const answer = await build(call);
    return call.department === "builder-prompts" ? { json: { ...answer.json, function: prose(3, 120) } } : answer;
  };
}

export function autogenScript(job: Job): Script {
  const turns = job.kind === "chat" ? turnsOf(job.rounds) : [];
  let spoken = 0;
  return ({ all }) => {
    if (job.kind === "chat") {
      const turn = turns[spoken % turns.length];
      if (all.includes("select the next role")) return turn.name;
      spoken++;
      return turn.text;
    }
    if (all.includes("Suggest no more than")) return ROLES.slice(0, job.size).join(", ");
    if (all.includes("Answer only YES or NO")) return "NO";
    return all.includes("Summarize the following") ? prose(4, 15) : prose(3);
  };
}
