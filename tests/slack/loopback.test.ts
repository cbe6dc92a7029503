import { expect, test } from "vitest";
import { card, connected, loopback } from "./bot.ts";

const markdown = (text) => JSON.stringify([{ type: "markdown", text }]);
const button = { type: "button", action_id: "a", text: { type: "plain_text", text: "Go" } };

async function call(slack, method, args = {}) {
  const { SLACK_API_URL, SLACK_BOT_TOKEN: token } = slack.env;
  const fixed = { token, channel: slack.channel.id, unfurl_links: "false", unfurl_media: "false" };
  const response = await fetch(SLACK_API_URL + method, {
    method: "POST",
    body: new URLSearchParams({ ...fixed, ...args }),
  });
  return response.ok ? response.json() : { error: response.status };
}

test.each([
  ["no_text", "chat.postMessage", {}],
  ["msg_blocks_too_long", "chat.postMessage", { blocks: markdown("a".repeat(12_001)) }],
  ["invalid_blocks", "chat.postMessage", { blocks: markdown("| a |\n|-|\n| b |\n\n".repeat(51)) }],
  ["invalid_blocks", "chat.postMessage", { blocks: markdown("# a\n\nb\n\n".repeat(26)) }],
  ["invalid_blocks", "chat.postMessage", { blocks: JSON.stringify([{ type: "actions", elements: [button, button] }]) }],
  ["channel_not_found", "chat.postMessage", { channel: "C0NOWHERE", text: "a" }],
  ["invalid_arguments", "files.getUploadURLExternal", { filename: "a.txt", length: "0" }],
  ["not_allowed_token_type", "apps.connections.open", {}],
  ["unknown_method", "files.upload", {}],
])("the loopback Slack answers %s to a bad %s", async (code, method, args) => {
  const slack = await loopback();
  expect(await call(slack, method, args)).toEqual({ ok: false, error: code });
  expect(slack.violations).toMatchObject([{ code }]);
});

test("it counts pings, drops a persona on an edit, and limits an edit's text", async () => {
  const slack = await loopback();
  const { ts } = await call(slack, "chat.postMessage", { username: "Writer", blocks: markdown("<!channel> <@U1>") });
  expect(slack.channel.messages).toMatchObject([{ author: "Writer", pinged: ["channel", "U1"] }]);
  expect((await call(slack, "chat.update", { ts, text: "a".repeat(4001) })).error).toBe("msg_too_long");
  await call(slack, "chat.update", { ts, text: "a" });
  expect(slack.channel.messages[0].author).toBe("Conveyer");
});

test("it limits posts channel by channel, and takes none from an outsider", async () => {
  const slack = await loopback({ rateLimits: 1000 });
  const post = async ({ id }) => (await call(slack, "chat.postMessage", { channel: id, text: "a" })).error;
  expect(await Promise.all(Array.from({ length: 13 }, () => post(slack.channel)))).toContain(429);
  expect(await post(slack.addChannel())).toBeUndefined();
  expect(await post(slack.addChannel({ hasBot: false }))).toBe("not_in_channel");
});

test("it allows no slash command in a thread, and no click while the bot is away", async () => {
  const { slack, platform, post, openRun } = await connected();
  const { place, thread } = await openRun();
  await post(place, card("Review", { buttons: [{ id: "a", label: "Go" }] }));
  await expect(slack.command("help", {}, { in: thread })).rejects.toThrow("not supported in threads");
  await expect(slack.command("/department list")).rejects.toThrow("not a valid command");
  await platform.close();
  await expect(slack.click(thread.messages[0], "Go")).rejects.toThrow("offline");
});
