import { expect, test } from "vitest";
import { type DiscordOptions, startDiscord } from "../loopback/discord/index.ts";
import { gate, lines, POST_MORTEM, postMortem } from "../support/scripts.ts";
import { openOffice } from "./office.ts";

async function open(scripts, { env = {}, discord: options = {} as DiscordOptions } = {}) {
  const discord = await startDiscord(options);
  const office = await openOffice(scripts, { on: [discord], env });
  const everywhere = () => [discord.channel, ...discord.channel.threads].flatMap(({ messages }) => messages);
  return {
    ...{ discord, office, bot: await office.start() },
    thread: (index = 0) => discord.until(() => discord.channel.threads[index]),
    cardWith: (label: string) =>
      discord.until(() => everywhere().findLast(({ buttons }) => buttons.some((button) => button.label === label))),
    finals: () => discord.channel.messages.filter(({ text }) => text.includes("@final")),
  };
}

const personasIn = ({ messages }) => messages.filter(({ from }) => from === "persona");

test("from one request to an approved @final, across restarts", async () => {
  const support = gate("Customers saw a warning at payment. @Editor");
  const { discord, office, bot, thread, cardWith, finals } = await open([
    lines({ "Support Lead": [support] }),
    ...postMortem,
  ]);

  const answer = await discord.command("department build", { request: POST_MORTEM.request });
  expect(answer.text).toContain("The department is being designed");
  const room = await thread();

  // Both mentioned agents were asked at once: one has answered while the other is still held.
  await discord.until(() => support.reached && personasIn(room).some(({ author }) => author === "Reliability Engineer"));
  const board = room.messages.find(({ text }) => text.includes("The team"));
  expect(board.edits).toBeGreaterThan(0);
  for (const { name } of POST_MORTEM.team.roles) expect(board.text).toContain(name);

  discord.say("Name the on-call rota.", { in: room });
  await expect.poll(async () => (await discord.command("run transcript", {}, { in: room })).files.map(({ bytes }) => Buffer.from(bytes).toString()).join()).toContain("on-call rota");
  support.release();
  const first = await cardWith("Approve");
  expect(finals()).toEqual([first]);
  expect(first.text).toContain("As you asked: Name the on-call rota.");
  expect(first.pinged).toEqual([discord.member.id]);
  const personas = personasIn(room);
  expect([...new Set(personas.map(({ author }) => author))]).toEqual([
    ...["Role Designer", "Class Picker", "Prompt Engineer", "Prompt Judge"].map(() => expect.any(String)),
    ...["Incident Analyst", "Reliability Engineer", "Support Lead", "Editor", "Finalizer"],
  ]);
  expect(new Set(personas.map(({ avatar }) => avatar)).size).toBe(9);

  await bot.stop("SIGKILL");
  const second = await office.start();
  await discord.submit(await discord.click(first, "Request changes"), { notes: "Add a summary." });
  await discord.until(() => finals().length === 2 && first.buttons.length === 0);
  expect(first.text).toContain(`Changes requested by ${discord.member.name}`);
  expect(finals()[1].text).toContain("As you asked: Add a summary.");

  expect(await second.stop()).toBe(0);
  await office.start();
  const approve = finals()[1].buttons[0].id;
  await discord.click(finals()[1], "Approve");
  await discord.until(() => finals()[1].text.includes(`Approved by ${discord.member.name}`));
  expect((await discord.click(finals()[1], approve, { stale: true })).text).toContain("already been dealt with");

  // The saved department runs with no build.
  const { name } = POST_MORTEM.team;
  expect(await discord.autocomplete("department run", "name", { name: "outage" })).toEqual([name]);
  expect((await discord.command("department list")).text).toContain(name);
  expect((await discord.command("department show", { name })).files[0].name).toBe(`${name}.yaml`);
  const before = office.model.calls.length;
  await discord.command("department run", { name, task: "Write up the outage of 9 June." });
  await discord.until(() => finals().length === 3);
  expect(office.model.calls.slice(before).filter(({ department }) => department !== name)).toEqual([]);
  expect((await discord.command("run status", {}, { in: await thread(1) })).text).toContain("Waiting for review");
  await discord.click(finals()[2], "Reject");
  await discord.until(() => finals()[2].text.includes("Rejected by"));

  await discord.click(await discord.command("department delete", { name }), "Delete");
  expect((await discord.command("department list")).text).not.toContain(name);
  expect((await discord.command("help")).text).toContain("/department build");
});
