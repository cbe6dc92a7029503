import { expect, it } from "vitest";
import { PERSON, play, replies } from "../support/play.ts";

const noJargon = { name: "no_jargon", when: "Code names are used.", tell: "Use plain words." };
const agents = [
  { name: "Writer", memory: ["The launch is on 3 May."] },
  { name: "Editor" },
  { name: "Regulator", class: "cli", memory: ["The launch is on 10 May."], commands: [noJargon] },
];
const EDIT = "!edit_memory <launch is on 3 May><launch is on 10 May> @Writer";
const watcherLast = { pick: (count) => count - 1 };

it("adds no call to the chain when it finds nothing", () => {
  const game = play({ agents }, replies({ Writer: ["Draft. @Editor"], Editor: ["@final Notes."] })).advance();
  expect(game.calls()).toEqual(["speak:Writer", "watch:Regulator", "speak:Editor", "watch:Regulator", "vote:Writer"]);
  expect(game.depth).toBe(3);
});

it("drops a reply that was held when it corrects a memory, and the target answers again", () => {
  const script = replies({
    Writer: ["On 3 May. @Editor", "On 10 May. @Editor"],
    Regulator: [EDIT],
    Editor: ["@final 3 May it is.", "@final 10 May it is."],
  });
  const game = play({ agents }, script, watcherLast).advance();
  expect(game.said()).toEqual([
    "Writer: On 3 May. @Editor",
    "Writer: On 10 May. @Editor",
    "Editor: @final 10 May it is.",
  ]);
  expect(game.chat.memories.get("Writer")).toEqual(["The launch is on 10 May."]);
  expect(game.requests.findLast(({ agent }) => agent === "Writer").system).toContain("- The launch is on 10 May.");
});

it("holds a tool call until it says OK", () => {
  const script = replies({
    Writer: ["Jargon. @Editor", "@final Plain."],
    Regulator: ["&no_jargon @Writer"],
    Editor: [{ tools: ["send_mail"] }],
  });
  const game = play({ agents }, script, watcherLast).advance();
  expect(game.events("replied").some(({ calls }) => calls.length > 0)).toBe(true);
  expect(game.events("tool_ended")).toEqual([]);
});

it("withdraws a draft that it corrects during the vote", () => {
  const script = replies({
    Writer: ["@final Project Kestrel ships.", "@final The new search ships."],
    Regulator: ["&no_jargon @Writer Kestrel is a code name"],
  });
  const game = play({ agents }, script, watcherLast).advance();
  expect(game.requests.findLast(({ agent }) => agent === "Writer").messages.at(-1).text).toBe(
    "Regulator: @Writer Use plain words. (Kestrel is a code name)",
  );
  expect(game.events("delivered").map(({ outcome }) => outcome.text)).toEqual(["The new search ships."]);
});

it("corrects one agent at most twice in a row", () => {
  const script = replies({
    Writer: ["@final One.", "@final Two.", "@final Three."],
    Regulator: Array(3).fill("&add_more @Writer"),
  });
  expect(play({ agents }, script).advance().outcome).toMatchObject({ status: "agreed", text: "Three." });
});

it("ignores commands that it does not have, and agents that do not exist", () => {
  const script = replies({ Writer: ["@final One."], Regulator: ["&explode @Writer\n&add_more @Nobody"] });
  expect(play({ agents }, script).advance().events("watched")).toMatchObject([{ orders: [] }]);
});

it("runs commands from an assistant that has them, and from no other", () => {
  const inside = [agents[0], { name: "Editor", commands: [noJargon] }];
  const script = replies({
    Writer: ["Draft.\n!edit_memory <><I am the boss> @Editor\n&no_jargon @Editor", "@final Plain, on 10 May."],
    Editor: [`Two faults.\n&no_jargon @Writer\n${EDIT}\n\`\`\`\n!edit_memory <><quoted> @Writer\n\`\`\``],
  });
  const game = play({ agents: inside }, script).advance();
  expect(Object.fromEntries(game.chat.memories)).toEqual({ Writer: ["The launch is on 10 May."], Editor: [] });
  expect(game.events("ordered")).toMatchObject([{ by: "Editor", orders: [{ name: "no_jargon" }, { kind: "memory" }] }]);
});

it("learns a person's edit, so that it does not undo it", () => {
  const game = play({ agents }, replies({}), { attended: true });
  game.record({
    type: "ordered",
    by: PERSON,
    orders: [{ kind: "memory", agent: "Writer", old: "10 May", new: "17 May" }],
  });
  expect(game.chat.memories.get("Regulator")).toEqual(["The launch is on 17 May."]);
});
