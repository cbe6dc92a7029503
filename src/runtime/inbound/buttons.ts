import type { PersonRef } from "../../chat/events.ts";
import { FINALIZER, findNamed } from "../../department/format/names.ts";
import type { Agent } from "../../department/format/schema.ts";
import { UserError } from "../../errors.ts";
import { hearersIn, notesFor } from "../../pipeline/audience.ts";
import type { RunEvent } from "../../pipeline/events.ts";
import { correctionsIn } from "../../pipeline/lessons.ts";
import { canBeSkipped, type Prompt, promptsOf } from "../../pipeline/prompts.ts";
import {
  awaitsReview,
  chatOf,
  descendants,
  isClosed,
  labelOf,
  type Run,
  rootOf,
  type Unit,
} from "../../pipeline/state.ts";
import { statusOf } from "../outbound/showing/boards.ts";
import { type Action, type Press, runButton } from "../outbound/showing/button-ids.ts";
import type { Caller, Form } from "../ports/inbound.ts";
import type { Card, Person } from "../ports/surface.ts";
import { personRef } from "../runs/runs.ts";
import { inSightOf, requireMember, requireOwner, requireSteward } from "../spaces/access.ts";
import type { App } from "./command.ts";
import { afterApproval, learnersIn, remember } from "./lessons.ts";

/** Any member may press these buttons, since they do no more than writing in the thread would. */
const OPEN_TO_MEMBERS: readonly Action[] = ["go", "pick", "heed"];
const VERDICTS = { approve: "approved", changes: "changed", reject: "rejected" } as const;

const isVerdict = (action: Action): action is keyof typeof VERDICTS => action in VERDICTS;

export function control(run: Run, action: "pause" | "resume" | "stop", person: Person): RunEvent[] {
  if (isClosed(run) || rootOf(run).end)
    throw new UserError(`This run is not at work. Its status: ${statusOf(run, rootOf(run)).words}.`);
  const by = personRef(person);
  if (action === "stop") return [{ type: "stopped", at: "", reason: `Stopped by ${by.name}.` }];
  if (action === "pause") return run.paused ? [] : [{ type: "paused", at: "", by }];
  const isStalled = [...run.units.values()].some(({ stall }) => stall);
  if (!run.paused && !isStalled) throw new UserError("This run is not paused.");
  return [
    ...(run.paused ? [{ type: "resumed" as const, at: "", by }] : []),
    ...(isStalled ? [{ type: "retried" as const, at: "", by }] : []),
  ];
}

function changesTo(run: Run, reviewed: Unit, by: PersonRef, text: string): RunEvent[] {
  const hearers = hearersIn(run, reviewed);
  const asked = hearers.map(({ path }): RunEvent => ({ type: "heard", at: path, by, text, to: [], files: [] }));
  return [...notesFor(run, reviewed.thread, hearers), ...asked];
}

function answer(
  run: Run,
  prompt: Prompt,
  { action, index }: Press,
  person: Person,
  notes: string,
): RunEvent[] | undefined {
  const by = personRef(person);
  const at = prompt.unit.path;
  switch (prompt.kind) {
    case "result": {
      if (isClosed(run) || prompt.end.verdict) return undefined;
      if (action === "extend") {
        if (prompt.end.outcome.status !== "limit") return undefined;
        // A pipeline's steps may be done anew, so their notes keep their own Continue button.
        return [{ type: "extended", at: "", by }, ...(chatOf(rootOf(run)) ? notesFor(run, "", [rootOf(run)]) : [])];
      }
      if (!awaitsReview(prompt.unit) || !isVerdict(action)) return undefined;
      const events: RunEvent[] = [{ type: "reviewed", at, by, verdict: VERDICTS[action] }];
      if (action === "changes") events.push(...changesTo(run, prompt.unit, by, notes));
      if (action === "reject" && at)
        events.push({ type: "stopped", at: "", reason: `${by.name} rejected the step "${labelOf(prompt.unit)}".` });
      return events;
    }
    case "waiting":
      if (action === "pick" && prompt.waiting.on === "pick")
        return [{ type: "continued", at, by, pick: prompt.waiting.agents[index] ?? FINALIZER }];
      return action === "go" && prompt.waiting.on !== "pick" ? [{ type: "continued", at, by }] : undefined;
    case "tool":
      if (action !== "allow" && action !== "deny") return undefined;
      return [{ type: "tool_decided", at, by, agent: prompt.agent, call: prompt.index, allowed: action === "allow" }];
    case "stall":
      if (action === "retry") return [{ type: "retried", at: "", by }];
      return action === "skip" && canBeSkipped(prompt.unit) ? [{ type: "skipped", at, by }] : undefined;
    case "noted":
      return action === "heed" ? notesFor(run, prompt.unit.thread, hearersIn(run, prompt.unit)) : undefined;
  }
}

function decide(run: Run, press: Press, person: Person, notes: string): RunEvent[] {
  const { action, seq } = press;
  if (action === "pause" || action === "resume" || action === "stop") return control(run, action, person);
  const prompt = promptsOf(run).find((each) => each.seq === seq);
  const events = prompt && answer(run, prompt, press, person, notes);
  if (events) return events;
  const yours = notes ? `\n\nWhat you wrote, to send again in the thread:\n\n${notes}` : "";
  throw new UserError(
    `That has already been dealt with. The run's status: ${statusOf(run, prompt?.unit ?? rootOf(run)).words}.${yours}`,
  );
}

async function keepMemory(
  { services }: App,
  { place, person }: Caller,
  run: Run,
  { seq, index }: Press,
): Promise<Card> {
  const unit = [...run.units.values()].find(({ born }) => born === seq);
  const chat = unit && chatOf(unit);
  const agent = chat?.department.agents[index];
  if (!chat || !agent) throw new UserError("That part of the run has been done anew. Edit the memory again.");
  const saved = await services.departments.get(place.space, chat.department.name, "department");
  requireOwner(person, saved);
  const { definition } = saved;
  if (definition.kind !== "department" || !findNamed(definition.agents, agent.name)) {
    throw new UserError(`"${saved.name}" no longer has an agent called ${agent.name}.`);
  }
  // The watchers' memories go with it, or the next run would correct the edit back.
  const agents = definition.agents.map((each) => {
    const memory = each.name === agent.name || each.class === "cli" ? chat.memories.get(each.name) : undefined;
    return memory ? { ...each, memory } : each;
  });
  await services.departments.save(place.space, { ...definition, agents }, saved.owner ?? person.id);
  return { kind: "card", text: `${agent.name}'s memory is saved to "${saved.name}".` };
}

const agentsIn = (unit: Unit): Agent[] =>
  descendants(unit).flatMap((each) => (each.quiet ? [] : (chatOf(each)?.department.agents ?? [])));

/** A button on one of a run's cards, or with `notes` the form behind Request changes. Rights are checked at each click. */
export async function pressRunButton(
  app: App,
  caller: Caller,
  press: Press,
  notes?: string,
): Promise<Card | Form | undefined> {
  const { services, runs } = app;
  const { person, place } = caller;
  const { action } = press;
  const [policy, found] = await Promise.all([services.spaces.policy(place.space), runs.open(press.run)]);
  const run = inSightOf(caller, found);
  if (OPEN_TO_MEMBERS.includes(action)) requireMember(person, policy);
  else requireSteward(person, policy, run);

  if (action === "keep") return keepMemory(app, caller, run, press);
  if (action === "remember") return remember(app, person, run, press);
  if (action === "changes" && notes === undefined) {
    decide(run, press, person, "");
    return {
      kind: "form",
      id: runButton(press, "").id,
      title: "Request changes",
      fields: [{ id: "notes", label: "What should change?", long: true }],
    };
  }
  if (action === "changes" && !notes?.trim())
    throw new UserError("Say what should change, so that the team has something to go on.");
  const reviewed = promptsOf(run).find(({ seq }) => seq === press.seq)?.unit;
  // With nothing to learn from, an approval waits for no look-up, during which a later click could overtake it.
  const mayTeach = action === "approve" && reviewed === rootOf(run) && correctionsIn(run).length > 0;
  const learners = mayTeach ? await learnersIn(app, run) : [];
  await runs.act(run.id, (latest) => [
    ...decide(latest, press, person, notes ?? ""),
    ...afterApproval(app, latest, learners),
  ]);
  if (reviewed && isVerdict(action)) {
    await services.library.record(place.space, agentsIn(reviewed), VERDICTS[action]);
  }
  return undefined;
}
