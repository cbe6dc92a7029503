import { z } from "zod";
import { linesOf } from "../chat/entries.ts";
import { ASSUME } from "../chat/prompts.ts";
import { DELETED } from "../chat/withdrawal.ts";
import { LONGEST_RULE, lessonsOf } from "../department/format/lessons.ts";
import type { Definition } from "../department/format/pipeline-schema.ts";
import type { Department } from "../department/format/schema.ts";
import { oneLine, shorten } from "../words.ts";
import type { RunEventOf } from "./events.ts";
import { chatOf, descendants, everyUnit, isAfterword, nameOf, type Run, rootOf, type Unit } from "./state.ts";

const MOST_PROPOSALS = 3;
const MOST_MESSAGES = 40;
const LONGEST_MESSAGE = 1500;

/** Something that a person wrote to a department, as its agents read it. */
const correctionSchema = z.object({ department: z.string(), line: z.string() });
type Correction = z.infer<typeof correctionSchema>;

const answerSchema = z.object({ rules: z.array(z.object({ message: z.number(), rule: z.string() })) });

export interface Proposal {
  department: string;
  rule: string;
  source: string;
}

const correctionsOf = ({ input }: Unit): Correction[] =>
  z.array(correctionSchema).safeParse(input.corrections).data ?? [];

/** What people told the run's departments, and no earlier approval has drawn on. */
export function correctionsIn(run: Run): Correction[] {
  const used = [...run.units.values()].filter(isAfterword).flatMap(correctionsOf);
  const all = descendants(rootOf(run)).flatMap((unit) => {
    const lines = unit.quiet ? [] : linesOf(chatOf(unit)?.entries ?? [], "person");
    return lines
      .filter((line) => !line.endsWith(ASSUME) && line !== DELETED)
      .map((line) => ({ department: nameOf(unit), line: shorten(line, LONGEST_MESSAGE) }));
  });
  const distinct = new Map(all.map((each) => [JSON.stringify(each), each]));
  for (const each of used) distinct.delete(JSON.stringify(each));
  return [...distinct.values()].slice(-MOST_MESSAGES);
}

/** Takes a message out of the call that proposes lessons, and out of their sources. The chats must still have it. */
export function withdrawCorrections(run: Run, message: string): void {
  const units = everyUnit(run);
  const entries = units.flatMap((unit) => chatOf(unit)?.entries.filter(({ source }) => source === message) ?? []);
  const lines = linesOf(entries, "person").map((line) => shorten(line, LONGEST_MESSAGE));
  for (const unit of units.filter(isAfterword)) {
    const corrections = correctionsOf(unit).map((each) =>
      lines.includes(each.line) ? { ...each, line: DELETED } : each,
    );
    unit.input = { corrections };
    for (const line of lines) unit.task = unit.task.replaceAll(JSON.stringify(line), DELETED);
    const chat = chatOf(unit);
    if (chat) chat.task = unit.task;
  }
}

/** Opens the one call that proposes lessons. It reads people's own words, and nothing that a page or an agent said. */
export function askForLessons(
  run: Run,
  proposer: Definition,
  corrections: readonly Correction[],
  departments: readonly Department[],
): RunEventOf<"opened"> {
  const teams = departments.map((department) => {
    const learnt = lessonsOf(department).map(({ rule }) => `\n- Already learnt: ${rule}`);
    return `The team "${department.name}": ${oneLine(department.purpose, 300)}${learnt.join("")}`;
  });
  const messages = corrections.map(
    ({ department, line }, at) => `${at + 1}. To "${department}". ${JSON.stringify(line)}`,
  );
  const task = [...teams, messages.join("\n")].join("\n\n");
  return {
    type: "opened",
    at: `/~lessons-${run.length}`,
    work: proposer,
    task,
    input: { corrections },
    files: [],
    review: false,
  };
}

/** A rule that names no person's message has no source, and is not proposed. */
export function proposalsOf(run: Run, unit: Unit): Proposal[] {
  const corrections = correctionsOf(unit);
  const day = new Date(run.start.time).toISOString().slice(0, 10);
  const proposals = (answerSchema.safeParse(unit.end?.outcome.value).data?.rules ?? []).flatMap(({ message, rule }) => {
    const { department, line } = corrections[message - 1] ?? {};
    if (!department || !line || !rule.trim()) return [];
    const words = line.replace(/^User \((.*?)\): /, `$1, ${day}: `);
    return { department, rule: oneLine(rule, LONGEST_RULE), source: oneLine(words, 200) };
  });
  return proposals.slice(0, MOST_PROPOSALS);
}

export const hasProposals = (run: Run): boolean =>
  [...run.units.values()].some((unit) => isAfterword(unit) && proposalsOf(run, unit).length > 0);
