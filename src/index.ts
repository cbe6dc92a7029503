import type { z } from "zod";
import { parseDefinition } from "./department/files/read.ts";
import type { Definition } from "./department/format/pipeline-schema.ts";
import { LocalRuntime, type Report, reportOf } from "./runtime/local.ts";
import { unseen } from "./runtime/outbound/silent-surface.ts";
import { TERMINAL } from "./runtime/ports/surface.ts";
import { Journal } from "./runtime/runs/journal.ts";
import { openServices } from "./runtime/services.ts";
import { readDefinitionFile } from "./runtime/spaces/installed-departments.ts";
import { readSettings } from "./settings.ts";
import { uploadOf } from "./surfaces/terminal/files.ts";
import { defineTool } from "./tools/index.ts";
import { Wakeup } from "./wakeup.ts";

export { UserError } from "./errors.ts";
export type { Definition as Department, Report as RunResult };

/** Later releases may add further types. */
export type RunEvent =
  | { type: "message"; agent: string; text: string }
  | { type: "vote"; agent: string; agrees: boolean; reason: string }
  | { type: "tool"; agent: string; ok: boolean; text: string };

export interface Run {
  /** All of the run's events, from its start. It ends when the run does. */
  events(): AsyncIterable<RunEvent>;
  result: Promise<Report>;
  stop(): Promise<void>;
}

export interface Conveyer {
  /** Agents that list its `name` under `tools` can call it. It runs in this process, not in the sandbox. */
  registerTool<Input extends z.ZodObject>(tool: {
    name: string;
    description: string;
    input: Input;
    run(input: z.infer<Input>, context: { signal: AbortSignal }): string | Promise<string>;
  }): void;
  /** Runs a department or a pipeline, or the saved one of that name. `files` are paths. Nothing waits for a person. */
  run(department: Definition | string, task: string, options?: { files?: string[] }): Promise<Run>;
  close(): Promise<void>;
}

/** Reads a department or pipeline file. Rejects with a `UserError` that names the line and the fix. */
export function loadDepartment(path: string): Promise<Definition> {
  return readDefinitionFile(path);
}

async function* eventsOf({ services }: LocalRuntime, id: string): AsyncGenerator<RunEvent> {
  const ready: RunEvent[] = [];
  const collect: Parameters<Journal["catchUp"]>[0] = (_, event) => {
    if (event.type === "said") ready.push({ type: "message", agent: event.agent, text: event.text });
    if (event.type === "voted")
      ready.push({ type: "vote", agent: event.agent, agrees: event.vote === "agree", reason: event.reason });
    if (event.type === "tool_ended") ready.push({ type: "tool", agent: event.agent, ok: event.ok, text: event.text });
  };
  const wakeup = new Wakeup();
  const stopListening = services.changes.on(id, wakeup.wake);
  try {
    for (const journal = await Journal.open(services, id, collect); journal; await journal.catchUp(collect)) {
      yield* ready.splice(0);
      if (journal.phase === "ended") return;
      await wakeup.wait();
    }
  } finally {
    stopListening();
  }
}

/** Opens the models and the store that the variables name. They are the executable's variables, but no `.env` is read. */
export async function openConveyer(env: Record<string, string | undefined> = process.env): Promise<Conveyer> {
  const services = await openServices(readSettings({ CONVEYER_LOG: "error", ...env }));
  const runtime = await LocalRuntime.open(services, unseen);
  const unfinished = new Set<Run>();
  return {
    registerTool(tool) {
      services.toolbox.add(
        defineTool({ ...tool, sideEffects: true, run: async (input, { signal }) => tool.run(input, { signal }) }),
      );
    },
    async run(department, task, { files = [] } = {}) {
      const definition =
        typeof department === "string"
          ? (await services.departments.get(TERMINAL.space, department)).definition
          : parseDefinition(JSON.stringify(department), "the department");
      const uploads = await Promise.all(files.map(uploadOf));
      const { id } = await runtime.start({ definition, task, uploads });
      const run: Run = {
        events: () => eventsOf(runtime, id),
        result: runtime
          .ended(id)
          .then((ended) => reportOf(services, ended))
          .finally(() => unfinished.delete(run)),
        stop: () => runtime.runs.stop(id, "Stopped by the program."),
      };
      unfinished.add(run);
      return run;
    },
    async close() {
      await Promise.all([...unfinished].map((run) => run.stop().then(() => run.result)));
      await runtime.close();
    },
  };
}
