import { describe, expect, it } from "vitest";
import { readVote } from "../../src/chat/consensus.ts";
import { bareNamesIn, draftIn, mentionsIn } from "../../src/chat/mentions.ts";
import { editMemory, parseOrderLine } from "../../src/chat/orders.ts";

const NAMES = ["Writer", "Senior Engineer", "Senior", "编辑", "Final Reviewer", "researcher", "Q&A Lead"];

describe("mentions", () => {
  it.each([
    ["@Writer go", ["Writer"]],
    ["@writer, then @WRITER.", ["Writer"]],
    ["@senior\\_engineer", ["Senior Engineer"]],
    ["@Senior Engineer and @Senior please", ["Senior Engineer", "Senior"]],
    ["@SeniorEngineer", ["Senior Engineer"]],
    ["**@编辑**请看", ["编辑"]],
    ["请@编辑看一下", ["编辑"]],
    ["_@Writer_ and @**researcher**", ["Writer", "researcher"]],
    ["@Writer's turn", ["Writer"]],
    ["@Q&A_Lead", ["Q&A Lead"]],
    ["@Final_Reviewer", ["Final Reviewer"]],
    ["@Writers and @Writer_Two", []],
    ["mail me@writer.com or see https://x.org/@Writer", []],
    ["`@Writer` and ``a ` @Writer``", []],
    ["```\n@Writer\n```\n@researcher", ["researcher"]],
    ["````\n```\n@Writer\n```\n````", []],
    ["```py\n@Writer", []],
    ["> @Writer said so", []],
    ['It said "ask @Writer" there', []],
    ["meet @ Writer", []],
  ])("%j", (text, expected) => expect(mentionsIn(text, NAMES)).toEqual(expected));

  it.each([
    ["['researcher']", ["researcher"]],
    ["Role: Senior\\_Engineer", ["Senior Engineer"]],
    [' "Writer"', ["Writer"]],
    ["TERMINATE", []],
  ])("finds the bare name in %j", (text, expected) => expect(bareNamesIn(text, NAMES)).toEqual(expected));
});

describe("the @final tag", () => {
  it.each([
    ["@final 45", "45"],
    ["**@final** 45", "45"],
    ["**@final:** -45", "-45"],
    ["@final **Bold** start", "**Bold** start"],
    ["## @FINAL\n\n- one\n- two", "- one\n- two"],
    ["The answer is 45. @final", "The answer is 45."],
    ["The answer is **45** **@final**.", "The answer is **45**"],
    ["Here it is.\n@final\nText", "Here it is.\n\nText"],
    ["@final\nText\n@final", "Text"],
    ["@final", ""],
    ["Explain the @final tag here", undefined],
    ["`@final` is the tag", undefined],
    ["```\n@final\n```", undefined],
    ["> @final 45", undefined],
    ["@finally done", undefined],
    ["@Final_Reviewer look", undefined],
  ])("%j", (text, expected) => expect(draftIn(text, NAMES)).toBe(expected));
});

it.each([
  ["AGREE", "agree"],
  ["**Agree.** Good work", "agree"],
  ["Editor: I agree", "agree"],
  ["It covers everything.\nAGREE", "agree"],
  ["OBJECT: the date is wrong", "object"],
  ["I disagree, the date is wrong", "object"],
  ["AGREE mostly, but OBJECT: the date", "object"],
  ["I do not agree", "unreadable"],
  ["AGREE or OBJECT", "unreadable"],
  ["AGREE. However, I OBJECT to the date.", "unreadable"],
  ["I agree with the tone. But the date is wrong.", "unreadable"],
  ["OBJECT: no", "object"],
  ["I agree with the tone, but the date is wrong.", "unreadable"],
  ["AGREE\n\nObjection: none", "agree"],
  ["AGREE. I have no reason to OBJECT.", "agree"],
  ["", "unreadable"],
])("reads the vote %j as %s", (text, vote) => expect(readVote(text).vote).toBe(vote));

describe("command lines", () => {
  it.each([
    ["- `&add\\_more @Writer`", { kind: "command", name: "add_more", rest: " @Writer" }],
    ["!edit_memory <a < b><a > b> @Writer", { kind: "memory", old: "a < b", new: "a > b", rest: " @Writer" }],
    ["!edit_memory <old> <new> @Writer", { kind: "memory", old: "old", new: "new", rest: " @Writer" }],
    ["!edit_memory <old><new @Writer", undefined],
    ["R&D is next", undefined],
  ])("%j", (line, expected) => expect(parseOrderLine(line)).toEqual(expected));

  it.each([
    [["The launch is on 3 May."], "Launch is on 3 May", "launch is on 10 May", ["The launch is on 10 May."]],
    [["A."], "missing", "B.", ["A.", "B."]],
    [["A.", "B."], "missing", "B.", ["A.", "B."]],
    [["A.", "B."], "A.", "", ["B."]],
    [["It costs (5)."], "(5)", "$& 6", ["It costs $& 6."]],
    [["3 May 2027"], "3 May", "3 May 2027", ["3 May 2027"]],
    [["Launch: 3 May.", "Freeze: 13 May."], "3 May", "10 May", ["Launch: 10 May.", "Freeze: 13 May."]],
    [["发布日是五月三日。"], "三日", "十日", ["发布日是五月十日。"]],
  ])("edits %j", (memory, old, fresh, expected) => expect(editMemory(memory, old, fresh)).toEqual(expected));
});
