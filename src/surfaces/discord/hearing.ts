import { randomBytes } from "node:crypto";
import { Routes } from "discord.js";
import { z } from "zod";
import { Lanes } from "../../lanes.ts";
import type { Card } from "../../runtime/surface.ts";
import { type Api, codeOf, repeating } from "./api.ts";
import { placeOf, spaceOf } from "./channels.ts";
import { drawCard } from "./draw.ts";
import { type Inbox, NOT_IN_DMS } from "./inbox.ts";
import { incomingOf, isFromPerson, type Message, messageSchema } from "./incoming.ts";
import { notServed } from "./served.ts";
import { splitCard } from "./split.ts";

const authorSchema = z.object({ author: z.object({ bot: z.boolean().optional() }) });

async function post(api: Api, channelId: string, card: Card, replyTo?: string): Promise<void> {
  for (const part of splitCard(card)) {
    const { body, files } = drawCard(part);
    // Discord keeps one message for a nonce, so this can be repeated.
    const once = { nonce: randomBytes(12).toString("hex"), enforce_nonce: true };
    const reply = replyTo && { message_reference: { message_id: replyTo, fail_if_not_exists: false } };
    const message = { ...body, ...once, ...reply, allowed_mentions: { parse: [], replied_user: false } };
    await repeating(() => api.bot.post(Routes.channelMessages(channelId), { body: message, files }));
  }
}

async function sendDm(api: Api, userId: string, card: Card): Promise<void> {
  const dm = await repeating(() => api.bot.post(Routes.userChannels(), { body: { recipient_id: userId } }));
  await post(api, z.object({ id: z.string() }).parse(dm).id, card);
}

/** Only an interaction can be answered for one person's eyes, so the answer to a message is a DM where that is open. */
async function answer(api: Api, { id, author, channel_id }: Message, card: Card): Promise<void> {
  if (card.inChannel) return post(api, channel_id, card, id);
  try {
    // A click in a DM says nothing of the server, or of the person's roles there.
    await sendDm(api, author.id, { ...card, buttons: [] });
  } catch (error) {
    if (codeOf(error) === undefined) throw error;
    await post(api, channel_id, card, id);
  }
}

/** Takes people's messages to the desk, in the order of each thread. */
export class Hearing {
  readonly #inbox: Inbox;
  readonly #lanes = new Lanes();

  constructor(inbox: Inbox) {
    this.#inbox = inbox;
  }

  async hear(event: unknown): Promise<void> {
    // Most events are echoes of our own posts.
    if (authorSchema.parse(event).author.bot) return;
    const message = messageSchema.parse(event);
    if (!isFromPerson(message)) return;
    const { api } = this.#inbox;
    const { guild_id, channel_id } = message;
    if (!guild_id) return post(api, channel_id, { kind: "card", text: NOT_IN_DMS });
    const card = await this.#lanes.run(channel_id, () => this.#toDesk(guild_id, message));
    if (card) await answer(api, message, card);
  }

  async #toDesk(guildId: string, message: Message): Promise<Card | undefined> {
    const { application, channels, served, desk, ready } = this.#inbox;
    await ready;
    const space = spaceOf(guildId);
    const place = placeOf(guildId, await channels.facts(space, message.channel_id));
    const incoming = incomingOf(message, place, application, channels.guild(space));
    if (!place.thread && !incoming.mentionsBot) return undefined;
    if (await served.has(guildId)) return desk.hear(incoming);
    return incoming.mentionsBot ? { kind: "card", text: notServed(guildId) } : undefined;
  }
}
