export type Language = "python" | "shell" | "javascript";

export const MIB = 1024 * 1024;

export interface Limits {
  seconds: number;
  /** In bytes, for all of a program's processes together. */
  memory: number;
  /** Threads count too. */
  processes: number;
  /** In bytes. */
  output: number;
  /** In bytes, for the working folder, and again for `/tmp`. */
  disk: number;
  /** How many the working folder keeps. */
  files: number;
  /** How many programs run at once. The rest wait. */
  concurrency: number;
}

export const LIMITS: Limits = {
  seconds: 60,
  memory: 1024 * MIB,
  processes: 64,
  output: 2 * MIB,
  disk: 64 * MIB,
  files: 200,
  concurrency: 4,
};

export type Files = Map<string, Uint8Array>;

export interface Job {
  language: Language;
  /** The name, among `files`, of the program. */
  entry: string;
  files: Files;
  stdin: string;
}

export type Cap = "time" | "memory" | "output" | "disk" | "files";

export interface Outcome {
  exitCode: number;
  output: string;
  /** The folder's regular files afterwards. Their names are not yet checked. */
  files: Files;
  stoppedBy?: Cap;
}

/** One way to run a job in isolation. It rejects with the signal's reason when that aborts. */
export type Runner = (job: Job, signal: AbortSignal) => Promise<Outcome>;

/** What a shell reports for a process ended by SIGKILL. */
export const KILLED = 137;

export function stopped(cap: Cap, output: string): Outcome {
  return { exitCode: KILLED, output, files: new Map(), stoppedBy: cap };
}
