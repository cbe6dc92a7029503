import type { ToolSpec } from "../chat/request.ts";
import type { RunModels } from "../models/run-models.ts";
import type { Folder } from "../sandbox/folder.ts";

export interface ChannelMessage {
  id: string;
  author: string;
  time: number;
  text: string;
  uploads: { name: string }[];
  /** The thread that hangs from it. */
  thread?: string;
}

/** Reads the run's own channel, or one of its threads: the newest messages, oldest first, and the next `before`. */
export type ChannelHistory = (range: {
  thread?: string;
  since?: number;
  before?: string;
}) => Promise<{ quotes: ChannelMessage[]; next?: string }>;

export interface ToolContext {
  signal: AbortSignal;
  folder: Folder;
  models: RunModels;
  /** How many characters of the result reach the model, where its window sets a limit. */
  room?: number;
  history?: ChannelHistory;
}

export interface Tool extends ToolSpec {
  /** A person must approve each call. */
  approval: boolean;
  /** It changes something outside the run, so a call whose outcome is unknown is never simply repeated. */
  sideEffects: boolean;
  /** Called when a model is offered the tool, so that what is slow to start is ready if it calls. */
  prepare?(folder: Folder): Promise<void>;
  /** Checks its own arguments. What it returns, or the message of what it throws, goes to the model. */
  run(input: unknown, context: ToolContext): Promise<string>;
}

/** The call went out and nothing came back, so it may or may not have taken effect. */
export class NoAnswer extends Error {
  override readonly name = "NoAnswer";
}
