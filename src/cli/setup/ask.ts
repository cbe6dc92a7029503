import { type CANCEL_SYMBOL, confirm, isCancel, log, password, spinner } from "@clack/prompts";
import { UserError } from "../../errors.ts";

/** The person pressed Ctrl-C or Escape. */
export class Cancelled extends Error {
  override readonly name = "Cancelled";
}

export async function answer<Value>(prompt: Promise<Value | typeof CANCEL_SYMBOL>): Promise<Value> {
  const value = await prompt;
  if (isCancel(value)) throw new Cancelled();
  return value;
}

export function agrees(message: string): Promise<boolean> {
  return answer(confirm({ message }));
}

interface SecretQuestion {
  message: string;
  /** What a bare Enter stands for. Without it, an answer is required. */
  fallback?: string;
  prefix?: string;
}

/** Quotes and spaces often come along when a key is copied. */
const bare = (typed = ""): string => typed.trim().replace(/^(["'])(.*)\1$/, "$2");

export async function askSecret({ message, fallback, prefix = "" }: SecretQuestion): Promise<string> {
  const validate = (typed: string | undefined): string | undefined => {
    const secret = bare(typed);
    if (!secret) return fallback === undefined ? "Paste it here. It is not shown." : undefined;
    if (!/^[!-~]+$/.test(secret)) return "That has a space or an odd character in it. Copy it again.";
    return secret.startsWith(prefix) ? undefined : `This one starts with ${prefix}`;
  };
  const typed = await answer<string | undefined>(password({ message, validate, clearOnError: true }));
  return bare(typed) || (fallback ?? "");
}

export async function waitFor<Result>(message: string, work: () => Promise<Result>): Promise<Result> {
  const waiting = spinner({ withGuide: false });
  waiting.start(message);
  try {
    return await work();
  } finally {
    waiting.clear();
  }
}

/** Repeats a step that fails in a way that the person can fix. Resolves with nothing if they give up. */
export async function untilItWorks<Result>(step: () => Promise<Result>): Promise<Result | undefined> {
  do {
    try {
      return await step();
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      log.error(error.message);
    }
  } while (await agrees("Try again?"));
  return undefined;
}
