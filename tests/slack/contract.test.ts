import type { Place } from "../../src/runtime/surface.ts";
import { surfaceContract } from "../surfaces/contract.ts";
import { connected } from "./bot.ts";

surfaceContract("Slack", async () => {
  let bot = await connected();
  const { slack } = bot;
  const at = ({ thread, channel }: Place) => slack.channelById(thread ?? channel);
  return {
    surface: bot.surface,
    channel: slack.channel.place,
    personId: slack.member.id,
    shown: (place) =>
      at(place)
        .messages.filter(({ from }) => from !== "person")
        .map(({ from, author, text, buttons, files }) => ({
          persona: from === "persona" ? author : undefined,
          text,
          buttons: buttons.map(({ label }) => label),
          files,
        })),
    close: () => bot.platform.close(),
    server: {
      pinged: () =>
        [slack.channel, ...slack.channel.threads].flatMap(({ messages }) => messages.flatMap(({ pinged }) => pinged)),
      violations: () => slack.violations,
      say: (thread, text, files = []) =>
        slack.say(text, { in: at(thread), files: files.map(({ name, bytes }) => ({ name, content: bytes })) }).id,
      async restart() {
        await bot.platform.close();
        bot = await connected(slack);
        return bot.surface;
      },
      dropNextAnswer: () => slack.faults.next("storeThenDrop"),
      throttleNext: () => slack.faults.next("429"),
      deleteMessage({ id, place }) {
        for (const message of at(place).messages) if (message.id === id) slack.deleteMessage(message);
      },
      closeThread: (thread) => slack.lock(at(thread)),
    },
  };
});
