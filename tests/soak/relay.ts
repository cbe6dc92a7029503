// The soak's department: three agents pass a baton, and every message carries a mark of its own.
import type { Script } from "../loopback/model.ts";

const AGENTS = ["First", "Second", "Third"];
export const TURNS = 6;
/** This turn is too long for one message on either platform. */
const LONG_TURN = 3;
const LONG_PARAGRAPHS = 5;

export const RELAY = { name: "relay", agents: AGENTS.map((name) => ({ name })), limits: { turns: 200 } };

export const marksIn = (text: string) => text.match(/\bm\d+x\d+x\d+\b/g) ?? [];

export const relay: Script = ({ call, agent, system, messages }) => {
  if (call === "vote") return "AGREE";
  const run = /Relay (\d+)/.exec(system)[1];
  const turns = messages.flatMap(({ content }) => marksIn(content)).map((mark) => Number(mark.split("x")[1]));
  const turn = Math.max(0, ...turns) + 1;
  const count = turn === LONG_TURN ? LONG_PARAGRAPHS : 1;
  const text = Array.from(
    { length: count },
    (_, part) => `m${run}x${turn}x${part} ${"word ".repeat(count > 1 ? 200 : 5)}end.`,
  ).join("\n\n");
  return turn >= TURNS ? `@final ${text}` : `${text} @${AGENTS[(AGENTS.indexOf(agent) + 1) % AGENTS.length]}`;
};
