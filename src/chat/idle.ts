import { createHash } from "node:crypto";

/** A message made only of these words does no work. In other languages it is noticed when it repeats. */
const PLEASANTRIES = new Set(
  `a absolutely acknowledged again agree agreed all and anytime appreciate appreciated approve approved awesome bye
  cheers day done everyone excellent feedback fine for glad good goodbye got great happy have help i indeed is it job
  lgtm likewise looks m me much my nice noted ok okay perfect pleasure re ready s ship so sounds team terminate thank
  thanks that the this to too understood very welcome well work you your`.split(/\s+/),
);

const APPROVAL =
  /\b(?:looks? (?:good|great|fine|right)|lgtm|i (?:agree|approve)|no (?:more |further )?(?:changes|objections|issues)|good to go|(?:draft|version|text) (?:above|(?:is|reads) (?:accurate|correct|fine|good|ready|well))|as written|ready to (?:publish|ship))\b/i;
const LONGEST_ENDORSEMENT = 200;

function wordsOf(text: string): string[] {
  return (
    text
      .toLowerCase()
      .replace(/@[\p{L}\p{N}_\\-]+/gu, " ")
      .match(/[\p{L}\p{N}]+/gu) ?? []
  );
}

export function fingerprint(agent: string, text: string): string {
  return createHash("sha1")
    .update(`${agent}\n${wordsOf(text).join(" ")}`)
    .digest("base64");
}

export function isPleasantry(text: string): boolean {
  return wordsOf(text).every((word) => PLEASANTRIES.has(word));
}

/** "Looks good. @final" points at a result without holding one. */
export function isEndorsement(draft: string): boolean {
  return isPleasantry(draft) || (draft.length <= LONGEST_ENDORSEMENT && APPROVAL.test(draft));
}
