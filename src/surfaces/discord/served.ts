import { RESTJSONErrorCodes, Routes } from "discord.js";
import { z } from "zod";
import { type Api, codeOf } from "./api.ts";
import type { Application } from "./application.ts";
import { spaceOf } from "./channels.ts";

/** Without the privileged members intent, nothing tells us when an owner joins or leaves, so we ask again. */
const REMEMBER_MS = { served: 10 * 60_000, refused: 30_000 };

export function notServed(guildId: string): string {
  return `This bot does not serve this server. Its operator can add ${guildId} to CONVEYER_SPACES.`;
}

/** Which servers may spend the operator's key. */
export class Served {
  readonly #api: Api;
  readonly #application: Application;
  readonly #listed: string[] | undefined;
  readonly #verdicts = new Map<string, { served: Promise<boolean>; until: number }>();

  constructor(api: Api, application: Application, listed: string[] | undefined) {
    this.#api = api;
    this.#application = application;
    this.#listed = listed;
  }

  async has(guildId: string): Promise<boolean> {
    if (this.#listed) return this.#listed.includes(guildId) || this.#listed.includes(spaceOf(guildId));
    if (!this.#application.isPublic) return true;
    const known = this.#verdicts.get(guildId);
    if (known && Date.now() < known.until) return known.served;
    const verdict = { served: this.#holdsOwner(guildId), until: Number.POSITIVE_INFINITY };
    this.#verdicts.set(guildId, verdict);
    try {
      const served = await verdict.served;
      verdict.until = Date.now() + (served ? REMEMBER_MS.served : REMEMBER_MS.refused);
      return served;
    } catch (error) {
      this.#verdicts.delete(guildId);
      throw error;
    }
  }

  async #holdsOwner(guildId: string): Promise<boolean> {
    for (const owner of this.#application.owners) {
      try {
        await this.#api.read(z.unknown(), Routes.guildMember(guildId, owner));
        return true;
      } catch (error) {
        const code = codeOf(error);
        if (code === RESTJSONErrorCodes.UnknownGuild || code === RESTJSONErrorCodes.MissingAccess) return false;
        if (code !== RESTJSONErrorCodes.UnknownMember) throw error;
      }
    }
    return false;
  }
}
