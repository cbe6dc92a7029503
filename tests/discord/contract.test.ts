import type { Place } from "../../src/runtime/surface.ts";
import { surfaceContract } from "../surfaces/contract.ts";
import { connected } from "./bot.ts";

/** Until the gateway has announced a thread, asking again is how the surface learns that it exists. */
const THREAD_EXISTS = 160004;

surfaceContract("Discord", async () => {
  let bot = await connected();
  const { discord } = bot;
  const at = ({ thread, channel }: Place) => discord.channelById(thread ?? channel);
  return {
    surface: bot.surface,
    channel: discord.channel.place,
    personId: discord.member.id,
    shown: (place) =>
      at(place)
        .messages.filter(({ from }) => from !== "person")
        .map(({ from, author, text, buttons, files }) => ({
          persona: from === "persona" ? author : undefined,
          text,
          buttons: buttons.filter(({ id }) => id).map(({ label }) => label),
          files,
        })),
    close: () => bot.platform.close(),
    server: {
      pinged: () =>
        [discord.channel, ...discord.channel.threads].flatMap(({ messages }) =>
          messages.flatMap(({ pinged }) => pinged),
        ),
      violations: () => discord.violations.filter(({ code }) => code !== THREAD_EXISTS),
      async say(thread, text, files = []) {
        const { id } = discord.say(text, {
          in: at(thread),
          files: files.map(({ name, bytes }) => ({ name, content: bytes })),
        });
        await bot.caughtUp();
        return id;
      },
      async restart() {
        await bot.platform.close();
        bot = await connected(discord);
        return bot.surface;
      },
      dropNextAnswer: () => discord.faults.next("storeThenDrop"),
      throttleNext: () => discord.faults.next("429"),
      deleteMessage({ id, place }) {
        for (const message of at(place).messages) if (message.id === id) discord.deleteMessage(message);
      },
      closeThread: (thread) => discord.lock(at(thread)),
    },
  };
});
