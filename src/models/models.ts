import type { ModelReply, ModelRequest, Usage } from "../chat/request.ts";

/** A call that failed for good, after any retries and fallbacks. The message is for people and holds no secret. */
export class ModelError extends Error {
  override readonly name = "ModelError";
  readonly kind: "overflow" | "billing" | "key" | "refused" | "unavailable";
  /** With `overflow`: the window, if the server named it. */
  readonly window: number | undefined;

  constructor(kind: ModelError["kind"], message: string, window?: number) {
    super(message);
    this.kind = kind;
    this.window = window;
  }
}

/** What a space's managers chose in `/settings`. */
export interface ModelChoice {
  /** The model that answers by default. */
  model?: string;
  /** Used in place of the operator's key, for the server of that default model only. */
  apiKey?: string;
}

export interface CallOptions {
  /** Calls wait their turn fairly between runs. */
  run: string;
  signal: AbortSignal;
  choice?: ModelChoice;
  /** Awaited each time a request has its turn, just before it is sent. What it throws ends the call. */
  onTurn?(): Promise<void>;
}

/** What may be shown in chat: no address and no key. */
interface ModelInfo {
  name: string;
  tags: string[];
  window: number;
}

/** An entry in the model list offers one of these through a tag of the same name. */
export type Ability = "vision" | "embedding" | "image" | "transcription";

export interface Models {
  /** The chat models. The first is the default. */
  list(): ModelInfo[];
  /** The window, in tokens, of the model that a request for this name or tag goes to. */
  window(model: string | undefined, choice?: ModelChoice): number;
  /** What sending a prompt of this many tokens to that model comes to. */
  promptUsage(model: string | undefined, tokens: number, choice?: ModelChoice): Usage;
  has(ability: Ability): boolean;
  /** Rejects with a `ModelError`, or with the signal's reason. */
  complete(request: ModelRequest, options: CallOptions): Promise<ModelReply>;
  embed(texts: string[], options: CallOptions): Promise<{ vectors: number[][]; usage: Usage }>;
  transcribe(name: string, audio: Uint8Array, options: CallOptions): Promise<{ text: string; usage: Usage }>;
  /** Makes a PNG. */
  draw(prompt: string, options: CallOptions): Promise<{ image: Uint8Array; usage: Usage }>;
  /** Every key in the configuration, so that logs and posts can be scrubbed of them. */
  secrets(): string[];
  /** Stops servers that were started on demand, and frees an embedded model. */
  close(): Promise<void>;
}
