import type { FileRef, Outcome } from "../chat/events.ts";
import type { Quotation } from "../chat/quotes.ts";
import type { Chat } from "../chat/state.ts";
import type { Pipeline, Step } from "../department/format/pipeline-schema.ts";
import type { RunEventOf } from "./events.ts";

export interface Spending {
  turns: number;
  calls: number;
  input: number;
  output: number;
  /** Null once any call had no price. */
  cost: number | null;
  /** Time at work, without time spent waiting for people. */
  ms: number;
}

export const nothingSpent = (): Spending => ({ turns: 0, calls: 0, input: 0, output: 0, cost: 0, ms: 0 });

export type Told = Pick<RunEventOf<"heard">, "by" | "text" | "files" | "message">;

/** A message that no team has heard. `at` owns the thread that it was written in, and `seq` numbers its event. */
export type Note = Told & { at: string; seq: number };

export type Work =
  | { kind: "chat"; chat: Chat }
  | { kind: "builtin"; name: string }
  | {
      kind: "pipeline";
      pipeline: Pipeline;
      /** The units of each step that has begun: one, or one per item of a `forEach`. */
      steps: Map<string, Unit[]>;
      board: string | undefined;
      /** The one objection that a step has sent back to an earlier one. */
      objection?: string;
    };

export type PipelineWork = Extract<Work, { kind: "pipeline" }>;

/** A node of a run: the whole of it, one department's chat, a nested pipeline or a builtin. */
export interface Unit {
  path: string;
  parent: Unit | undefined;
  step: Step | undefined;
  /** Which item of its step's `forEach` it works on, in a few words. */
  item: string | undefined;
  /** The number of the event that opened it. A step that is done again is a new unit at the same path. */
  born: number;
  work: Work;
  task: string;
  input: Record<string, unknown>;
  files: FileRef[];
  /** Its agents' messages are not posted. */
  quiet: boolean;
  /** The path of the unit whose thread it posts in. */
  thread: string;
  review: boolean;
  /** What people have told it. What a pipeline is told, each of its departments that works in view hears. */
  told: Told[];
  /** What a pipeline was told while no department was there to hear it. */
  unheard: Note[];

  spent: Spending;
  /** What had been spent when its caps were last granted afresh. */
  granted: Spending;
  /** The time of its latest event. */
  clock: number;
  alarms: number;

  /** `seq` numbers the event that ended it, which is how a review card refers to one result. */
  end: { outcome: Outcome; seq: number; verdict?: RunEventOf<"reviewed">; skipped?: boolean } | undefined;
  /** Its result before it was last reopened. */
  earlier: Outcome | undefined;
  stall: { reason: string; seq: number; keys: Set<string | undefined> } | undefined;
}

export interface Run {
  id: string;
  start: RunEventOf<"started"> & { time: number };
  units: Map<string, Unit>;
  /** Units whose step is to be done anew, by their paths. Their successors take over what people told them. */
  replaced: Map<string, Unit>;
  /** How many events have been folded. */
  length: number;
  /** Its place in line when it joined the space's queue. */
  queued: { position: number; since: number } | undefined;
  paused: boolean;
  worker: string | undefined;
  /** When work last began again. Time before it was not spent working. */
  resumedAt: number;
  byAgent: Map<string, Spending>;
  /** Ids of the platform's messages that were written to it, and have not been deleted. */
  messages: Set<string>;
  /** The messages around those that every department reads, and notes on any that could not be read. */
  quotations: Quotation[];
  unread: string[];
  hasReadChannel: boolean;
  /** The keys of the notices that it has shown. */
  notices: Set<string>;
  /** Each waits for someone to set its team going again. */
  noted: Note[];
  /** Ids of the people and roles named as reviewers of this run. */
  reviewers: string[];
  /** Who kept each proposed lesson, by its unit's path and its place in the list. */
  remembered: Map<string, string>;
}

export function unitAt(run: Run, path: string): Unit {
  const unit = run.units.get(path);
  if (!unit) throw new Error(`Run ${run.id} has nothing at "${path}".`);
  return unit;
}

export const rootOf = (run: Run): Unit => unitAt(run, "");

/** Also those whose step has been done again. */
export const everyUnit = (run: Run): Unit[] => [...run.units.values(), ...run.replaced.values()];

/** Work that follows a run's approval, as proposing lessons does. No step's id starts with a tilde. */
export const isAfterword = ({ path }: Pick<Unit, "path">): boolean => path.startsWith("/~");

export function chatOf(unit: Unit): Chat | undefined {
  return unit.work.kind === "chat" ? unit.work.chat : undefined;
}

/** The unit and everything above it. */
export function lineage(unit: Unit): Unit[] {
  return unit.parent ? [unit, ...lineage(unit.parent)] : [unit];
}

/** Each after those that it needs, and otherwise in the order of the pipeline's file. */
export function childrenOf({ work }: Unit): Unit[] {
  return work.kind === "pipeline" ? work.pipeline.steps.flatMap(({ id }) => work.steps.get(id) ?? []) : [];
}

export function descendants(unit: Unit): Unit[] {
  return unit.work.kind === "pipeline" ? [unit].concat(...childrenOf(unit).map(descendants)) : [unit];
}

export function nameOf({ work }: Unit): string {
  return work.kind === "chat" ? work.chat.department.name : work.kind === "pipeline" ? work.pipeline.name : work.name;
}

/** A step as people know it, such as `facts`, or `facts: cats` for one item of it. */
export function labelOf(unit: Unit): string {
  return [unit.step?.id ?? nameOf(unit), lineage(unit).find(({ item }) => item)?.item].filter(Boolean).join(": ");
}

export function awaitsReview({ review, end }: Unit): boolean {
  return review && !!end && !end.verdict && !["stopped", "failed"].includes(end.outcome.status);
}

/** Skipped by a person, or optional and without a usable result. */
export function wasLeftOut({ end, step }: Unit): boolean {
  return !!end && (!!end.skipped || (end.outcome.status === "failed" && !!step?.optional));
}

export function isDone(unit: Unit): boolean {
  return unit.end !== undefined && !awaitsReview(unit);
}

/** Stopped or rejected: nothing reopens it. */
export function isClosed(run: Run): boolean {
  const { end } = rootOf(run);
  return end?.outcome.status === "stopped" || end?.verdict?.verdict === "rejected";
}
