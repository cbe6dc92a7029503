import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { expect, test } from "vitest";
import { startDiscord } from "../loopback/discord/index.ts";
import { scratch } from "../support/room.ts";
import { lines } from "../support/scripts.ts";
import { install } from "./installation.ts";

const FILESYSTEM = createRequire(import.meta.url).resolve("@modelcontextprotocol/server-filesystem/dist/index.js");
const DESK = { name: "desk", agents: [{ name: "Clerk", tools: ["files_read_text_file", "files_write_file"] }] };

test("an MCP server is read at once, and written to only when a person allows it, also after a restart", async () => {
  const handbook = scratch();
  const [rules, copy] = [join(handbook, "rules.txt"), join(handbook, "copy.txt")];
  writeFileSync(rules, "Doors close at six.");
  const clerk = lines({
    Clerk: [
      { tools: [["files_read_text_file", { path: rules }]] },
      ({ last }) => ({ tools: [["files_write_file", { path: copy, content: last }]] }),
      "@final It is copied.",
    ],
  });
  const discord = await startDiscord();
  const mcpServers = { files: { command: process.execPath, args: [FILESYSTEM, handbook] } };
  const site = await install(clerk, { on: [discord], env: { CONVEYER_MCP: JSON.stringify({ mcpServers }) } });
  const bot = await site.start();
  await discord.command("department import", { file: { name: "desk.json", content: JSON.stringify(DESK) } });
  await discord.command("department run", { name: "desk", task: "Copy the rules." });
  const question = await discord.until(() =>
    discord.channel.threads[0]?.messages.find(({ buttons }) => buttons.some(({ label }) => label === "Allow")),
  );
  expect(question.text).toContain("Doors close at six.");

  await bot.stop("SIGKILL");
  await site.start();
  expect(existsSync(copy)).toBe(false);
  await discord.click(question, "Allow");
  await discord.until(() => discord.channel.messages.find(({ text }) => text.includes("It is copied.")));
  expect(readFileSync(copy, "utf8")).toContain("Doors close at six.");
});
