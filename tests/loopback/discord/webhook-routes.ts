import { randomBytes } from "node:crypto";
import { z } from "zod";
import type { Interactions } from "./interactions.ts";
import { demandUnlocked, draft, openThread, publish, write } from "./posting.ts";
import { invalid, Refusal } from "./refusal.ts";
import type { Routes } from "./route.ts";
import { parse, webhookMessageBody, webhookName } from "./rules.ts";
import { messageJson, webhookJson } from "./wire.ts";
import { type Channel, EPHEMERAL, type World } from "./world.ts";

export const WEBHOOK_CAP = 15;

export function addWebhook(world: World, channel: Channel, name: string, ours: boolean) {
  const webhook = { id: world.nextId(), token: randomBytes(48).toString("base64url"), name, channel, ours };
  channel.webhooks.push(webhook);
  world.webhooks.set(webhook.id, webhook);
  announceWebhooks(world, channel);
  return webhook;
}

export function announceWebhooks(world: World, { id, guild }: Channel) {
  world.dispatch("WEBHOOKS_UPDATE", { channel_id: id, guild_id: guild?.id }, guild);
}

export function webhookRoutes(world: World, interactions: Interactions): Routes {
  function managed(id: string | undefined) {
    const channel = world.channel(id);
    if (channel.parent) throw new Refusal(400, 50024, "Cannot execute action on this channel type");
    world.demand(channel, "ManageWebhooks");
    return channel;
  }

  return {
    "GET /channels/{channel_id}/webhooks": ({ params }) =>
      managed(params.channel_id).webhooks.map((webhook) => webhookJson(world, webhook)),

    "POST /channels/{channel_id}/webhooks": ({ params, body }) => {
      const channel = managed(params.channel_id);
      const { name } = parse(z.object({ name: webhookName }), body);
      if (channel.webhooks.length >= WEBHOOK_CAP)
        throw new Refusal(400, 30007, "Maximum number of webhooks reached (15)");
      return webhookJson(world, addWebhook(world, channel, name, true));
    },

    "POST /webhooks/{webhook_id}/{webhook_token}": (request) => {
      const { params, query, body, files } = request;
      if (params.webhook_id === world.botId) return interactions.followUp(request);
      const webhook = world.webhooks.get(params.webhook_id ?? "");
      if (!webhook) throw new Refusal(404, 10015, "Unknown Webhook");
      if (webhook.token !== params.webhook_token) throw new Refusal(401, 50027, "Invalid Webhook Token");
      const sent = parse(webhookMessageBody, body);
      if ((sent.flags ?? 0) & EPHEMERAL) throw invalid(["flags"], "A webhook's message cannot be ephemeral.");
      if (world.quirks.refusedName?.test(sent.username ?? "")) throw invalid(["username"], "Username is invalid.");
      const threadId = query.get("thread_id");
      const inForum = webhook.channel.kind === "forum";
      if (threadId && sent.thread_name) throw new Refusal(400, 220002, "Give thread_id or thread_name, not both");
      if (!inForum && sent.thread_name) throw new Refusal(400, 220003, "Webhooks can only create threads in forums");
      if (inForum && !threadId && !sent.thread_name) throw new Refusal(400, 220001, "Give thread_id or thread_name");
      const thread = threadId ? world.channel(threadId) : undefined;
      if (thread && thread.parent !== webhook.channel) throw new Refusal(400, 10003, "Unknown Channel");
      if (thread) demandUnlocked(world, thread);
      const author = (sent.username ?? webhook.name).trim().replace(/\s+/g, " ");
      const persona = draft(world, { from: "persona", author, authorId: webhook.id, avatar: sent.avatar_url });
      const message = write(world, persona, sent, files);
      const post = sent.thread_name ? openThread(world, webhook.channel, message.id, sent.thread_name) : undefined;
      publish(world, thread ?? post ?? webhook.channel, message);
      return query.get("wait") === "true" ? messageJson(world, message) : undefined;
    },
  };
}
