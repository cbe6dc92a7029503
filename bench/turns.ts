// Conveyer's own cost per turn: from the server's answer to the next request, with everything stored and drawn.
import { startModel } from "../tests/loopback/model.ts";
import { median, show } from "./figures.ts";
import { prose, teamOf } from "./jobs.ts";
import { startPeer } from "./peers.ts";

const TURNS = 1050;

export async function turns() {
  const team = teamOf(5);
  const gaps: number[] = [];
  const model = await startModel(
    ({ call, gap }) => {
      if (call !== "speak") return call === "vote" ? "AGREE" : prose(0, 400);
      const turn = gaps.push(gap);
      return turn < TURNS ? `${prose(turn)} @${team[turn % team.length].name}` : `@final ${prose(turn)}`;
    },
    { record: false },
  );
  const peer = await startPeer("Conveyer", model);
  await peer.run({ kind: "chat", limits: { turns: TURNS, tokens: 1e9 } });
  await Promise.all([peer.close(), model.close()]);
  const spans = [
    [2, 100],
    [451, 550],
    [951, 1050],
    [2, TURNS],
  ];
  const rows = spans.map(([from, to]) => {
    const span = gaps.slice(from - 1, to);
    const mean = span.reduce((sum, gap) => sum + gap) / span.length;
    return [`${from} to ${to}`, `${median(span).toFixed(2)} ms`, `${mean.toFixed(2)} ms`];
  });
  show("Our own cost per turn", ["Turns", "Median", "Mean"], rows);
}
