import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { HEIC, mailOf, pdfOf, wordOf, zipOf } from "../attachments/samples.ts";
import { startDiscord } from "../loopback/discord/index.ts";
import { startSlack } from "../loopback/slack/index.ts";
import { lines } from "../support/scripts.ts";
import { install } from "./installation.ts";

const DESK = { name: "desk.json", content: JSON.stringify({ name: "desk", agents: [{ name: "Clerk" }] }) };
const OFFER = wordOf("<w:p><w:r><w:rPr><w:strike/></w:rPr><w:t>500</w:t></w:r><w:r><w:t>450</w:t></w:r></w:p>");
const FILES = [
  { name: "offer.eml", content: mailOf("<p>See the offer.</p>", { "offer.docx": OFFER }) },
  { name: "notes.zip", content: zipOf({ "notes/day.txt": "The launch is on 10 May." }) },
  { name: "locked.pdf", content: pdfOf(["Secret"], true) },
];
const WRITTEN = "item,change\n=1+1,-5\n";
const DELIVERED = "item,change\n'=1+1,-5\n";

const clerk = () => lines({ Clerk: [`<file name="out.csv">\n${WRITTEN}</file>\n@final The list is in out.csv.`] });
const everywhere = ({ channel }) => [channel, ...channel.threads].flatMap(({ messages }) => messages);

async function expectRead(service, { model }) {
  const card = await service.until(() => everywhere(service).find(({ text }) => text.includes("Read in part")));
  expect(card.text).toMatch(/locked\.pdf.*password/);
  for (const text of ["See the offer.", "~~500~~ 450", "10 May"]) expect(model.calls[0].all).toContain(text);
  const list = await service.until(() =>
    everywhere(service)
      .flatMap(({ files }) => files)
      .find(({ name }) => name === "out.csv"),
  );
  expect(Buffer.from(list.bytes).toString()).toBe(DELIVERED);
}

test("files on Discord reach the team, a locked one is named, and a CSV file comes back with no formula", async () => {
  const discord = await startDiscord();
  const site = await install(clerk(), { on: [discord] });
  await site.start();
  await discord.command("department import", { file: DESK });
  await discord.command("department bind", { name: "desk" }, { by: discord.manager });
  discord.say("List it.", { mentionBot: true, files: FILES });
  await expectRead(discord, site);
});

test("the same holds on Slack", async () => {
  const slack = await startSlack();
  const site = await install(clerk(), { on: [slack] });
  await site.start();
  slack.say("department import", { mentionBot: true, files: [DESK] });
  await slack.until(() => slack.member.ephemeral[0]);
  await slack.command("department bind", { name: "desk" }, { by: slack.manager });
  slack.say("List it.", { mentionBot: true, files: FILES });
  await expectRead(slack, site);
});

test("the executable saves no formula from write_file", async () => {
  const write = { tools: [["write_file", { name: "out.csv", content: WRITTEN }]] };
  const site = await install(lines({ Clerk: [write, "@final The list is in out.csv."] }));
  const desk = site.write("desk.json", { name: "desk", agents: [{ name: "Clerk", tools: ["write_file"] }] });
  const { files } = (await site.run(["run", desk, "List it.", "--json"])).json();
  expect(readFileSync(files[0], "utf8")).toBe(DELIVERED);
});

test("a phone's photo is described to the team", async () => {
  const seeing = ({ last }) => (last.includes("[image]") ? "A blue square." : undefined);
  const site = await install([seeing, lines({ Clerk: ["@final It is blue."] })]);
  writeFileSync(join(site.cwd, "photo.heic"), HEIC);
  const ended = await site.run(["run", site.write(DESK.name, DESK.content), "Which colour?", "--file", "photo.heic"]);
  expect(ended).toMatchObject({ code: 0, stdout: "It is blue.\n" });
  expect(site.model.calls.find(({ agent }) => agent === "Clerk").all).toContain("A blue square.");
});
