import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, it } from "vitest";
import { seeded } from "../support/random.ts";
import { CHANNEL, factOf, openRoom, upload } from "../support/room.ts";
import { gate, lines } from "../support/scripts.ts";
import { callOf, echo, FOR_EACH, GAME, itemOf, LIST, runPipeline, solo } from "./flows.ts";

const anchorOf = (room, step) => room.board.posts.find(({ title }) => title === step);
const inThreadOf = (room, step) => ({ at: { ...CHANNEL, thread: anchorOf(room, step).id } });
const whoHeard = (room, words) =>
  [...new Set(room.model.calls.filter(({ all }) => all.includes(words)).map(({ agent }) => agent))].sort();

describe("a step that is done anew", () => {
  it("keeps the words, files and memory edits that it was given", async () => {
    const room = await openRoom(echo);
    const departments = [solo("code", { memory: ["The launch is on 3 May."] })];
    await runPipeline(room, GAME.slice(0, 2), { departments });
    await room.press("Request changes", { values: { notes: "In French" } });
    await room.settled();
    await room.say("@code use these", { ...inThreadOf(room, "code"), uploads: [upload("a.txt", "It costs 12.")] });
    await room.say("!edit_memory <3 May><9 May> @code", inThreadOf(room, "code"));
    await room.settled();
    await room.say("@story fix the typo", inThreadOf(room, "story"));
    await room.settled();
    expect(room.model.log().slice(-2)).toEqual(["speak:story", "speak:code"]);
    expect(callOf(room, "code").all).toMatch(/9 May.*In French.*It costs 12.*use these/s);
  });

  it("hears what was written in its thread while it waited, and nobody else does", async () => {
    const again = gate("A new story");
    const room = await openRoom([lines({ story: ["A story", again] }), echo]);
    await runPipeline(room, GAME);
    await room.cardWith("Approve");
    await room.say("Use tabs", inThreadOf(room, "code"));
    await room.say("@story again", inThreadOf(room, "story"));
    await expect.poll(() => factOf(anchorOf(room, "code"), "Status")).toBe("To be done anew");
    await room.say("No globals", inThreadOf(room, "code"));
    expect((await room.say("&only_list", inThreadOf(room, "code"))).text).toContain("No department is at work here");
    again.release();
    await room.settled();
    expect([whoHeard(room, "Use tabs"), whoHeard(room, "No globals")]).toEqual([["code"], ["code"]]);
    expect(factOf(anchorOf(room, "code"), "Status")).toBe("Done");
  });
});

describe("the items of a forEach", () => {
  const itemsThatHeard = (room, words) =>
    room.model.calls
      .filter(({ all }) => all.includes(words))
      .map(itemOf)
      .sort();

  async function atReview(...lists) {
    const room = await openRoom([lines({ list: lists.map((items) => ({ json: { items } })) }), itemOf]);
    await runPipeline(room, FOR_EACH, { departments: [LIST] });
    await room.cardWith("Approve");
    return room;
  }

  it("all hear what is written in the run's thread after the result, where Continue is offered", async () => {
    const room = await atReview(["cats", "dogs"]);
    await room.say("Shorter");
    expect((await room.cardWith("Continue")).place).toEqual(room.thread);
    await room.press("Continue");
    await room.settled();
    await room.say("Louder", { mentionsBot: true });
    await room.settled();
    expect(itemsThatHeard(room, "Louder")).toEqual(["cats", "dogs"]);
    expect(itemsThatHeard(room, "Shorter")).toEqual(["cats", "cats", "dogs", "dogs"]);
  });

  it("keep their threads and notes when the list changes", async () => {
    const room = await atReview(["cats", "dogs"], ["birds", "cats"]);
    await room.say("Purr", inThreadOf(room, "facts: cats"));
    await room.say("@list again", inThreadOf(room, "list"));
    await room.settled();
    const saidIn = (step) =>
      room.board.posts.filter(({ kind, place }) => kind === "speech" && place.thread === anchorOf(room, step).id);
    expect(saidIn("facts: cats").map(({ text }) => text)).toEqual(["cats", "cats"]);
    expect(itemsThatHeard(room, "Purr")).toEqual(["cats"]);
    expect(room.finals().at(-1).text).toBe("## birds\n\nbirds\n\n## cats\n\ncats");
    expect(factOf(anchorOf(room, "facts: dogs"), "Status")).toBe("No longer part of the run");
    expect((await room.say("Woof", inThreadOf(room, "facts: dogs"))).text).toContain("no longer part of the run");
  });
});

describe("teams that share a thread", () => {
  it("all hear a message, unless it names an agent of one", async () => {
    const [code, art] = [gate("Code"), gate("Art")];
    const room = await openRoom([lines({ code: [code], art: [art] }), echo]);
    await runPipeline(room, GAME, { threads: "shared" });
    await expect.poll(() => code.reached && art.reached).toBe(true);
    await room.say("No violence");
    await room.say("@art in pastel");
    for (const each of [code, art]) each.release();
    await room.cardWith("Approve");
    expect([whoHeard(room, "No violence"), whoHeard(room, "in pastel")]).toEqual([
      ["art", "assembly", "code"],
      ["art"],
    ]);
  });

  it.each(["@code again", "&add_more @code"])("can each be reopened, by %j", async (text) => {
    const room = await openRoom(echo);
    await runPipeline(room, GAME, { threads: "shared" });
    await room.cardWith("Approve");
    await room.say(text);
    await room.settled();
    expect(room.model.log().slice(4)).toEqual(["speak:code", "speak:assembly"]);
  });
});

it("offers to take up a message that came when no team was left to hear it", async () => {
  const room = await openRoom(echo);
  await runPipeline(room, [{ ...GAME[0], review: true }]);
  await room.cardWith("Approve");
  await room.say("Add a dragon");
  await room.press("Approve");
  await room.press("Continue");
  await room.settled();
  expect(callOf(room, "story").all.match(/Add a dragon/g)).toHaveLength(1);
});

it.each([1, 2, 3, 4, 5, 6])(
  "brings every message to a team, whenever and wherever it is written (seed %i)",
  async (seed) => {
    const random = seeded(seed);
    const pick = (items) => items[Math.floor(random() * items.length)];
    const lists = ({ agent }) =>
      agent === "list"
        ? {
            json: {
              items: pick([
                ["a", "b"],
                ["b", "a"],
              ]),
            },
          }
        : undefined;
    const room = await openRoom([() => sleep(random() * 10), lists, echo]);
    await room.save(solo("art"));
    const departments = [LIST, { kind: "pipeline", name: "inner", steps: [{ id: "art", department: "art" }] }];
    const steps = [
      { id: "list", department: "list" },
      { id: "each", department: "inner", needs: ["list"], forEach: "list.items" },
      { id: "code", department: "code", needs: ["list"], review: true },
      { id: "last", department: "last", needs: ["each", "code"], review: seed > 3 },
    ];
    await runPipeline(room, steps, { departments, threads: seed % 2 ? "own" : "shared", limits: { turns: 1000 } });
    await room.cardWith("Approve");
    const buttons = (...labels) =>
      room.board.posts.flatMap((card) =>
        (card.buttons ?? []).flatMap(({ label }) => (labels.includes(label) ? { card, label } : [])),
      );

    const written = [];
    for (let count = 0; count < 30; count++) {
      const button = random() < 0.3 && pick(buttons("Approve", "Continue"));
      if (button) await room.press(button.label, button);
      // People write in threads that they can see a message in, the run's own among them.
      const { place: at } = pick([{ place: room.thread }, ...room.board.posts.filter(({ place }) => place.thread)]);
      written.push(`Wish ${count}.`);
      expect(
        await room.say(`${pick(["", "", "@list", "@art", "@code", "@last"])} ${written.at(-1)}`, { at }),
      ).toBeUndefined();
      await sleep(random() * 30);
    }
    for (await room.settled(); buttons("Approve", "Continue").length > 0; await room.settled()) {
      const [button] = [...buttons("Continue"), ...buttons("Approve")];
      expect(await room.press(button.label, button)).toBeUndefined();
    }
    expect(written.filter((words) => whoHeard(room, words).length === 0)).toEqual([]);
  },
);
