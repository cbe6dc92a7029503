import { createServer } from "node:http";
import { expect, test, vi } from "vitest";
import { startDiscord } from "../loopback/discord/index.ts";
import { listening } from "../loopback/proxy.ts";
import { startSlack } from "../loopback/slack/index.ts";
import { install } from "./installation.ts";

const BREWER = "---\nname: brewer\ndescription: Brews tea.\n---\nYou brew.";

test("an agent that is shared on Discord can be added on Slack", async () => {
  const [discord, slack] = [await startDiscord(), await startSlack()];
  const site = await install([], { on: [discord, slack], env: { CONVEYER_EXCHANGE: "true" } });
  await site.start();
  const search = async () => (await slack.command("library search", { query: "tea" })).text;
  await discord.command("library import", { file: { name: "SKILL.md", content: BREWER } });
  expect(await search()).not.toContain("brewer");
  await discord.command("library share", { agent: "brewer" }, { by: discord.manager });
  expect(await search()).toMatch(/On the exchange.*brewer/s);
  await slack.command("library add", { agent: "brewer" });
  await discord.command("library withdraw", { agent: "brewer" }, { by: discord.manager });
  expect(await search()).toContain("brewer");
  expect(await search()).not.toContain("On the exchange");
});

test("no agent is imported from an address on the bot's own machine", async () => {
  const serve = vi.fn((_, reply) => reply.end(BREWER));
  const port = await listening(createServer(serve));
  const site = await install([]);
  const refused = await site.run(["library", "import", `http://127.0.0.1:${port}/SKILL.md`]);
  expect(refused).toMatchObject({ code: 2, stdout: expect.stringContaining("not a public address") });
  expect(serve).not.toHaveBeenCalled();
});
