export const EXIT = { done: 0, failure: 1, badInput: 2, unsettled: 3 } as const;

export interface JsonOption {
  json?: boolean;
}

export function print(output: string | object): void {
  process.stdout.write(`${typeof output === "string" ? output.replace(/\n$/, "") : JSON.stringify(output, null, 2)}\n`);
}

export const EXITS = {
  agreed: EXIT.done,
  disputed: EXIT.unsettled,
  limit: EXIT.unsettled,
  stopped: EXIT.failure,
  failed: EXIT.failure,
};
