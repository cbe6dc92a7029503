import type { ToolSpec } from "../chat/request.ts";
import type { Models } from "../models/models.ts";

/** A department's working folder. Names are relative, with `/` between folders. */
export interface Folder {
  names(): string[];
  read(name: string): Promise<Uint8Array | undefined>;
  write(name: string, bytes: Uint8Array): Promise<void>;
}

/** The models, bound to one run: its key, its signal and its budget. What is used through this is counted. */
export interface RunModels {
  has: Models["has"];
  /** Asks the vision model about pictures, given as `data:` addresses. */
  describe(prompt: string, images: string[]): Promise<string>;
  embed(texts: string[]): Promise<number[][]>;
  transcribe(name: string, audio: Uint8Array): Promise<string>;
  draw(prompt: string): Promise<Uint8Array>;
}

export interface ToolContext {
  signal: AbortSignal;
  folder: Folder;
  models: RunModels;
}

export interface Tool extends ToolSpec {
  /** A person must approve each call. */
  approval: boolean;
  /** It changes something outside the run, so a call whose outcome is unknown is never simply repeated. */
  sideEffects: boolean;
  /** Checks its own arguments. What it returns, or the message of what it throws, goes to the model. */
  run(input: unknown, context: ToolContext): Promise<string>;
}

/** The call went out and nothing came back, so it may or may not have taken effect. */
export class NoAnswer extends Error {
  override readonly name = "NoAnswer";
}
