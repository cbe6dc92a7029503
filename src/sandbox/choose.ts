import { messageOf, UserError } from "../errors.ts";
import type { Logger } from "../logger.ts";
import type { Settings } from "../settings.ts";
import { bubblewrapRunner } from "./bubblewrap.ts";
import { DEFAULT_IMAGE, dockerRunner } from "./docker.ts";
import type { Language, Limits, Runner } from "./job.ts";
import { quickJsRunner } from "./quickjs.ts";

export interface Choice {
  kind: "bubblewrap" | "docker" | "quickjs";
  /** `about` tells agents what the language comes with. */
  languages: Map<Language, { run: Runner; about: string }>;
}

const QUICKJS =
  "QuickJS, not Node: no packages, timers or network. It has console.log, process.exit, and require('fs') with " +
  "readFileSync, writeFileSync, appendFileSync, existsSync and readdirSync, for text or 'base64'";

/** Prints a line for each language that really starts. */
const PROBE = `
python3 -c '
import platform
from importlib.metadata import distributions
names = sorted({(d.metadata["Name"] or "pip").lower() for d in distributions()} - {"pip", "setuptools", "wheel"})
print("python", platform.python_version(), "with the standard library", "and " + ", ".join(names[:80]) if names else "only")
' 2>/dev/null
node -p '"javascript Node " + process.version + " with its built-in modules only"' 2>/dev/null
echo "shell $(command -v bash >/dev/null && echo bash || echo sh) with the usual command-line tools"`;

async function probe(run: Runner, limits: Limits): Promise<Choice["languages"]> {
  const files = new Map([["probe.sh", Buffer.from(PROBE)]]);
  const { exitCode, output } = await run(
    { language: "shell", entry: "probe.sh", files, stdin: "" },
    new AbortController().signal,
  );
  if (exitCode !== 0) throw new Error(`a trial ended with exit code ${exitCode}: ${output.trim().slice(0, 300)}`);
  const languages: Choice["languages"] = new Map();
  for (const language of ["python", "shell", "javascript"] as const) {
    const about = new RegExp(`^${language} (.+)$`, "m").exec(output)?.[1];
    if (about) languages.set(language, { run, about });
  }
  if (!languages.has("javascript")) languages.set("javascript", { run: quickJsRunner(limits), about: QUICKJS });
  return languages;
}

/** Being installed is not enough: many containers and some distributions forbid what bubblewrap needs. */
export async function chooseSandbox(settings: Settings, limits: Limits, log: Logger): Promise<Choice> {
  const wanted = settings.CONVEYER_SANDBOX;
  const image = settings.CONVEYER_SANDBOX_IMAGE;
  const fixes = {
    bubblewrap: "Install bubblewrap 0.8 or later, and allow user namespaces",
    docker: `Start Docker and run: docker pull ${image ?? DEFAULT_IMAGE}`,
  };
  // An operator who names an image wants its packages.
  const order = image ? (["docker", "bubblewrap"] as const) : (["bubblewrap", "docker"] as const);
  const faults: string[] = [];
  for (const kind of order.filter((each) => wanted === "auto" || wanted === each)) {
    try {
      const run = kind === "docker" ? dockerRunner(settings, limits) : await bubblewrapRunner(settings, limits);
      const languages = await probe(run, limits);
      if (faults.length > 0) log.info({ faults }, `Code runs in ${kind}.`);
      return { kind, languages };
    } catch (error) {
      if (error instanceof UserError) throw error;
      const fault = `The ${kind} sandbox does not work (${messageOf(error)}). ${fixes[kind]}`;
      if (wanted === kind) throw new UserError(`${fault}, or unset CONVEYER_SANDBOX.`, "setup");
      faults.push(fault);
    }
  }
  if (faults.length > 0) log.warn({ faults }, "Code runs in QuickJS, so agents have JavaScript only.");
  return { kind: "quickjs", languages: new Map([["javascript", { run: quickJsRunner(limits), about: QUICKJS }]]) };
}
