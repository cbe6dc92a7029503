import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";

export const EXECUTABLE = fileURLToPath(new URL("../../dist/src/cli/main.js", import.meta.url));

export interface Launch {
  /** Holds `.env`, and the data unless `env` says otherwise. */
  cwd: string;
  env?: Record<string, string | undefined>;
  executable?: string;
}

const alive = new Set<ChildProcess>();
// A bot that a failed script left behind would go on trying to connect for ever.
process.once("exit", () => {
  for (const child of alive) child.kill("SIGKILL");
});

/** Starts the built executable. It inherits no setting, so a developer's own keys are never used. */
export function launch(args: string[], { cwd, env = {}, executable = EXECUTABLE }: Launch) {
  const child = spawn(process.execPath, [executable, ...args], {
    cwd,
    env: { PATH: process.env.PATH, HOME: cwd, ...env },
  });
  alive.add(child.once("exit", () => alive.delete(child)));
  const running = {
    child,
    stdout: "",
    stderr: "",
    exited: once(child, "close").then(([code]) => code as number | null),
    /** All that it has printed. */
    output: () => running.stdout + running.stderr,
    /** Waits until it has printed this, `times` over. */
    async printed(text: string, times = 1) {
      while (running.output().split(text).length <= times) {
        if (child.exitCode !== null || child.signalCode)
          throw new Error(`Ended without "${text}":\n${running.output()}`);
        await sleep(10);
      }
    },
    stop(signal: NodeJS.Signals = "SIGTERM") {
      child.kill(signal);
      return running.exited;
    },
  };
  child.stdout.setEncoding("utf8").on("data", (chunk) => (running.stdout += chunk));
  child.stderr.setEncoding("utf8").on("data", (chunk) => (running.stderr += chunk));
  return running;
}

export type Running = ReturnType<typeof launch>;

/** Runs it to its end, with no TTY. */
export async function conveyer(args: string[], { input = "", ...options }: Launch & { input?: string }) {
  const running = launch(args, options);
  running.child.stdin.end(input);
  const code = await running.exited;
  const { stdout, stderr } = running;
  return { code, stdout, stderr, json: () => JSON.parse(stdout) };
}
