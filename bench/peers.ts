// Either framework, in a process of its own that is started once and then given jobs.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { createInterface } from "node:readline";
import type { Model } from "../tests/loopback/model.ts";
import { freshFolder } from "./figures.ts";
import { TASK, teamOf } from "./jobs.ts";

function python() {
  if (process.env.AUTOGEN_PYTHON) return process.env.AUTOGEN_PYTHON;
  const path = resolve(".cache/autogen/bin/python");
  if (!existsSync(path)) execFileSync("python3", ["-m", "venv", ".cache/autogen"]);
  execFileSync(path, ["-m", "pip", "install", "-q", "-r", "bench/requirements.txt"], { stdio: "inherit" });
  return path;
}

const COMMANDS = {
  Conveyer: () => [process.execPath, resolve("bench/conveyer-job.mjs")],
  AutoGen: () => [python(), resolve("bench/autogen_job.py")],
};

export async function startPeer(name: keyof typeof COMMANDS, model: Model) {
  const [command, script] = COMMANDS[name]();
  const cwd = freshFolder();
  const entry = { model: "gpt-4o", base_url: model.url, api_key: "sk-scripted-model-key", price: [0, 0] };
  const env = {
    ...{
      PATH: process.env.PATH,
      OAI_CONFIG_LIST: JSON.stringify([entry]),
      PYTHONPATH: resolve("tests/autogen/offline"),
    },
    ...{
      CONVEYER_DATA: cwd,
      CONVEYER_LOG: "error",
      CONVEYER_PERSON_TOKENS: "1000000000",
      CONVEYER_SPACE_TOKENS: "1000000000",
    },
  };
  const began = performance.now();
  const child = spawn(command, [script], { cwd, env, stdio: ["pipe", "pipe", "inherit"] });
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  async function answer(): Promise<{ seconds: number; megabytes: number }> {
    const { value, done } = await lines.next();
    if (done) throw new Error(`${name} ended early. ${model.faults.join("; ")}`);
    return JSON.parse(value);
  }
  await answer();
  return {
    startUp: (performance.now() - began) / 1000,
    run(job: object) {
      child.stdin.write(`${JSON.stringify({ task: TASK, team: teamOf(5), selection: "auto", ...job })}\n`);
      return answer();
    },
    async close() {
      child.stdin.end();
      await once(child, "exit");
    },
  };
}
