import type { RunEvent } from "./events.ts";
import { chatOf, childrenOf, descendants, type Run, rootOf, type Unit } from "./state.ts";

const isChat = ({ work }: Unit): boolean => work.kind === "chat";

/** The departments that take up a request to change a unit's result: one, or one for each item of a `forEach`. */
export function revisersOf(unit: Unit): Unit[] {
  if (isChat(unit)) return [unit];
  const children = childrenOf(unit.work.kind === "builtin" && unit.parent ? unit.parent : unit);
  const inView = children.filter(({ quiet, work, end }) => !quiet && work.kind !== "builtin" && !end?.skipped);
  // With no department in view, the result is a design, and the first stage made it.
  if (inView.length === 0) return children.filter(isChat).slice(0, 1);
  return inView.filter(({ step }) => step === inView.at(-1)?.step).flatMap(revisersOf);
}

/** The department that commands in a thread act on: the one at work there, or else the one that last was. */
export function departmentIn(run: Run, thread: string): Unit | undefined {
  const owner = run.units.get(thread) ?? rootOf(run);
  const chats = descendants(owner).filter((unit) => isChat(unit) && unit.thread === owner.thread);
  const atWork = chats.filter(({ end }) => !end);
  return atWork.find((unit) => chatOf(unit)?.waiting) ?? atWork.find(({ quiet }) => !quiet) ?? revisersOf(owner).at(-1);
}

/** Who hears a message written in a thread. Where no department is there to, the pipeline keeps it for all. */
export function hearerIn(run: Run, thread: string): Unit {
  const owner = run.units.get(thread) ?? rootOf(run);
  const department = departmentIn(run, thread);
  const awaitsDecision = descendants(owner).some((unit) => unit.review && unit.end && !unit.end.verdict);
  const isHere = department && department.thread === owner.thread && (!department.end || awaitsDecision);
  return department && (owner.end || isHere) ? department : owner;
}

/** Lets a unit hear what was written to it since its result. It goes with whatever sets that unit going again. */
export function notesFor(run: Run, { path }: Unit): RunEvent[] {
  return run.noted
    .filter(({ at }) => at === path)
    .map(({ at, by, text, files, message }) => ({ type: "heard", at, by, text, files, message, to: [] }));
}
