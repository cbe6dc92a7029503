import { clip } from "../parts.ts";
import { literal, unbroken } from "./text.ts";

const NAME_LIMIT = 80;

/** Discord refuses a name that holds the first two words, or is one of the last two. A dot gets it past. */
const REFUSED = /d(?=iscord)|c(?=lyde)|^e(?=veryone$)|^h(?=ere$)/gi;
const DOT = /(?<=d)·(?=iscord)|(?<=c)·(?=lyde)|(?<=^e)·(?=veryone$)|(?<=^h)·(?=ere$)/gi;

/** The nearest name that Discord lets a webhook take. */
export function personaName(name: string): string {
  const plain = unbroken(name.replace(/\p{Cf}/gu, "").replace(/`{3,}/g, "`"));
  return clip(plain.replace(REFUSED, "$&·"), NAME_LIMIT) || "Agent";
}

export function agentName(persona: string): string {
  return persona.replace(DOT, "");
}

/** What speech starts with where the bot must post it under its own name. */
export function namePrefix(name: string): string {
  return `**${literal(personaName(name))}**\n`;
}

export function nameInPrefix(content: string): string | undefined {
  const name = /^\*\*(.+)\*\*(?:\n|$)/.exec(content)?.[1];
  return name && agentName(name.replace(/\\(.)/g, "$1"));
}
