import { type ChatEvent, type ChatEventOf, outcome } from "./events.ts";
import { type Chat, type Draft, speakersOf } from "./state.ts";

const MOST_REVISIONS = 2;

const LEAD = String.raw`^[\s*_#>\x60"-]*(?:[^:\n]{1,40}:[\s*_]*)??(?:I\s+)?`;
const OBJECTION = new RegExp(String.raw`${LEAD}(?:OBJECT(?:ION)?|DISAGREE)\b[\s*_:：.,—–-]*`, "im");
const AGREEMENT = new RegExp(String.raw`${LEAD}AGREED?\b`, "i");
const LAST_WORD = /(?:^|[\n.!]\s*)[*_]*AGREE[*_.!]*$/;
/** As in "Objection: none" and "I have no reason to OBJECT". */
const NO_OBJECTION =
  /\bOBJECT(?:ION)?S?[*_]*[:：][\s*_]*(?:none|nothing|no|n\/a)\W*$|\b(?:no|not|nothing)\b[\w ]{0,20}\bOBJECT\b(?![*_]*[:：])/gi;
/** "I agree with the tone, but the date is wrong" is no agreement. */
const RESERVATION =
  /^[^.!\n]*\b(?:but|however|except|although|though|unless|provided|if)\b|[.!\n]\s*(?:but|however)\b/i;

export function readVote(text: string): Pick<ChatEventOf<"voted">, "vote" | "reason"> {
  const reply = text.trim();
  // Only a vote that opens with agreement can be saying that it has no objection.
  const rest = AGREEMENT.test(reply) ? reply.replace(NO_OBJECTION, "") : reply;
  const objection = OBJECTION.exec(rest) ?? /\bOBJECT\b[*_]*[:：][\s*_]*/.exec(rest);
  if (objection)
    return { vote: "object", reason: rest.slice(objection.index + objection[0].length) || "No reason given." };
  const agrees =
    !/\bOBJECT\b/.test(rest) && (LAST_WORD.test(rest) || (AGREEMENT.test(rest) && !RESERVATION.test(rest)));
  return agrees ? { vote: "agree", reason: "" } : { vote: "unreadable", reason: "Gave no readable vote." };
}

/** The next step for a draft: the vote, its delivery, or nothing if its author must revise it. */
export function settleDraft(chat: Chat, draft: Draft): ChatEvent | undefined {
  const speakers = speakersOf(chat.department).map(({ name }) => name);
  const toVote = speakers.filter((name) => name !== draft.author && !draft.votes.has(name));
  if (toVote.length > 0) return { type: "round", turns: toVote.map((agent) => ({ agent, purpose: "vote" })) };

  // In the file's order, so that the result does not depend on who answered first.
  const against = speakers.flatMap((name) => draft.votes.get(name) ?? []).filter(({ vote }) => vote !== "agree");
  if (against.some(({ vote }) => vote === "object") && chat.revisions < MOST_REVISIONS) return undefined;
  const dissent = against.map(({ agent, reason }) => ({ agent, reason }));
  const agreed = speakers.filter((name) => !dissent.some(({ agent }) => agent === name));
  const status = dissent.length > 0 ? "disputed" : "agreed";
  return { type: "delivered", outcome: outcome(status, draft.text, { value: draft.value, agreed, dissent }) };
}
