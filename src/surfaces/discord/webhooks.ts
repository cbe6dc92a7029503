import { RESTJSONErrorCodes as Code, Routes } from "discord.js";
import { z } from "zod";
import type { Logger } from "../../logger.ts";
import { type Api, codeOf, repeating } from "./api.ts";

/** Discord's cap, which other applications' webhooks count towards. */
const WEBHOOKS_PER_CHANNEL = 15;
const ASK_AGAIN_MS = 5 * 60_000;

const webhookSchema = z.object({ id: z.string(), token: z.string() });
const listSchema = z.array(
  z.object({ id: z.string(), token: z.string().nullish(), application_id: z.string().nullish() }),
);

export type Webhook = z.infer<typeof webhookSchema>;

const FIXES = new Map<number | undefined, string>([
  [Code.MaximumNumberOfWebhooksReached, "Delete one of the channel's webhooks."],
  [Code.MaximumNumberOfWebhooksPerGuildReached, "Delete one of the server's webhooks."],
  [Code.MissingPermissions, "Give the bot Manage Webhooks."],
  [
    Code.TwoFactorAuthenticationIsRequired,
    "The server demands that the bot's owner turns on two-factor authentication.",
  ],
]);

/** The one webhook of each channel through which all its personas speak. */
export class Webhooks {
  readonly #api: Api;
  readonly #log: Logger;
  readonly #known = new Map<string, { webhook: Promise<Webhook | undefined>; until: number }>();

  constructor(api: Api, log: Logger) {
    this.#api = api;
    this.#log = log;
  }

  /** Gives nothing if the channel cannot have one. */
  async of(channelId: string, applicationId: string): Promise<Webhook | undefined> {
    const known = this.#known.get(channelId);
    if (known && Date.now() < known.until) return known.webhook;
    const entry = { webhook: this.#obtain(channelId, applicationId), until: Number.POSITIVE_INFINITY };
    this.#known.set(channelId, entry);
    try {
      const webhook = await entry.webhook;
      if (!webhook) entry.until = Date.now() + ASK_AGAIN_MS;
      return webhook;
    } catch (error) {
      entry.until = 0;
      throw error;
    }
  }

  /**
   * Staff can delete a webhook, or move it to a channel where a run must not show. With `dead`, one that has already
   * replaced it is kept.
   */
  async forget(channelId: string, dead?: Webhook): Promise<void> {
    const known = this.#known.get(channelId);
    // A look-up in flight ends first, or a second one beside it would make a second webhook.
    const current = await known?.webhook.catch(() => undefined);
    if (known && (!dead || dead === current)) known.until = 0;
  }

  forgetAll(): void {
    for (const channelId of this.#known.keys()) void this.forget(channelId);
  }

  async #obtain(channelId: string, applicationId: string): Promise<Webhook | undefined> {
    const route = Routes.channelWebhooks(channelId);
    try {
      // A repeat lists them first, and so finds one that a lost request made.
      return await repeating(async () => {
        const all = listSchema.parse(await this.#api.bot.get(route));
        const own = all.find((webhook) => webhook.application_id === applicationId && webhook.token);
        if (!own && all.length >= WEBHOOKS_PER_CHANNEL)
          return this.#without(channelId, Code.MaximumNumberOfWebhooksReached);
        return webhookSchema.parse(own ?? (await this.#api.bot.post(route, { body: { name: "Conveyer" } })));
      });
    } catch (error) {
      if (!FIXES.has(codeOf(error))) throw error;
      return this.#without(channelId, codeOf(error));
    }
  }

  #without(channel: string, code: number | undefined): undefined {
    this.#log.warn({ channel }, `Agents post under the bot's name, as it can have no webhook. ${FIXES.get(code)}`);
  }
}
